"""The recorded runs of one suite, and the measures of its entrants."""

from collections import defaultdict

import numpy as np

from . import measures


class Results:
    def __init__(self, name, suite, runs):
        self.name, self.suite = name, suite
        self.runs = {entrant: [] for entrant in suite.seeds}
        for run in runs:
            if run["suite"] == name:
                self.runs.setdefault(run["entrant"], []).append(run)
        for entrant, lender, there in suite.borrowed:
            lent = [run for run in runs if (run["suite"], run["entrant"]) == (lender, there)]
            self.runs[entrant] = [run | {"losses": run["in time"]} for run in lent]
        first = self.losses("random", suite.checkpoints[0])
        self._start = {task: np.median(losses) for task, losses in first.items()}
        self._best = defaultdict(lambda: np.inf)
        for run in (run for some in self.runs.values() for run in some):
            self._best[run["task"]] = min(self._best[run["task"]], *run["losses"].values())

    def losses(self, entrant, moment, tasks=None):
        by_task = defaultdict(list)
        for run in self.runs.get(entrant, []):
            if str(moment) in run["losses"] and (tasks is None or run["task"] in tasks):
                by_task[run["task"]].append(run["losses"][str(moment)])
        return dict(by_task)

    def shared_tasks(self, ours, rival):
        mine, theirs = ({run["task"] for run in self.runs.get(e, [])} for e in (ours, rival))
        return mine & theirs

    def pairs(self):
        """Ours and the rival, for those that have met."""
        also_ours = {"auto", *(ours for ours, _ in self.suite.also)}
        pairs = [("auto", rival) for rival in self.runs if rival not in also_ours]
        return [pair for pair in (*pairs, *self.suite.also) if self.shared_tasks(*pair)]

    def win_rates(self, ours, rival, tasks=None):
        """By checkpoint, as far as both went."""
        rates = {
            n: measures.win_rate(self.losses(ours, n, tasks), self.losses(rival, n, tasks))
            for n in self.suite.checkpoints
        }
        return {n: rate for n, rate in rates.items() if rate}

    def end(self, rates):
        """The last of these checkpoints that all runs reached."""
        return min(max(rates), self.suite.common or np.inf)

    def regret(self, entrant, moment, tasks=None):
        """0 is the best that any run found, and 1 random search at the first checkpoint."""
        return measures.regret(self.losses(entrant, moment, tasks), self._best, self._start)

    def behind(self, entrant, moment, tasks=None):
        return measures.behind(self.losses(entrant, moment, tasks), self.losses("random", moment))
