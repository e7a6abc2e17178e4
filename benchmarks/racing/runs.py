"""One entrant's run on one task: it counts what is spent, and scores what was found."""

import time
from collections import defaultdict
from contextlib import contextmanager
from functools import cache

import numpy as np

from . import tasks
from .tasks.curves import STEPS
from .tasks.functions import BBOB_EDGE

CORNER_TRIALS = 300
EARLIER_TRIALS = 60


class Finished(Exception):
    """The budget is spent, or the function is solved."""


class Run:
    """Scored by its lowest loss. The last checkpoint is the budget."""

    def __init__(self, name, seed, checkpoints):
        self.name, self.task, self.checkpoints = name, tasks.load(name, seed), checkpoints
        self.budget, self.observed = checkpoints[-1], []
        self.seconds = 0.0  # of CPU time that was not the entrant's
        self.covered = defaultdict(list)  # by kind of interval, whether each held the truth

    @contextmanager
    def off_the_clock(self):
        start = time.process_time()
        yield
        self.seconds += time.process_time() - start

    def __call__(self, point):
        if len(self.observed) == self.budget:
            raise Finished
        with self.off_the_clock():
            self.observed.append(self.task(point))
        return self.observed[-1]

    def until_solved(self, x):
        if self.observed and self.observed[-1] <= 1e-8:
            raise Finished
        return self(np.clip(x, -BBOB_EDGE, BBOB_EDGE))

    def loss(self, checkpoint):
        return min(self.observed[:checkpoint])


class NoisyRun(Run):
    """Scored by the true mean of what is recommended, or else of the point that looked best."""

    def __init__(self, name, seed, checkpoints):
        super().__init__(name, seed, checkpoints)
        self.points, self.recommended = [], {}
        self.truth = cache(lambda index: self.task.mean(self.points[index]))

    def __call__(self, point):
        self.points.append(point)
        return super().__call__(point)

    def recommend(self, index, low, high):
        with self.off_the_clock():
            truth = self.recommended[len(self.observed)] = self.truth(index)
        if np.isfinite(high):
            self.covered["recommend"].append(bool(low <= truth <= high))

    def loss(self, checkpoint):
        if checkpoint in self.recommended:
            return self.recommended[checkpoint]
        return self.truth(int(np.argmin(self.observed[:checkpoint])))


class FrontRun(Run):
    """Scored by its hypervolume, negated, where that of a fixed random sample is 1."""

    def loss(self, checkpoint):
        import moocore

        corner, volume = _yardstick(self.name)
        return -float(moocore.hypervolume(self.observed[:checkpoint], ref=corner) / volume)


class CurveRun(Run):
    """Pays by the step, and counts in whole trainings. Only a finished training scores."""

    def __call__(self, point):
        curve = self.task(point)
        for step in range(1, STEPS + 1):
            if len(self.observed) == self.budget * STEPS:
                raise Finished
            with self.off_the_clock():
                loss = next(curve)
            self.observed.append(loss if step == STEPS and np.isfinite(loss) else np.inf)
            yield step, loss

    def loss(self, checkpoint):
        return super().loss(checkpoint * STEPS)


class RelatedRun(Run):
    """Named "task < earlier task < earlier task". Each of those had a study by TPE."""

    def __init__(self, name, seed, checkpoints):
        name, *self.earlier_names = name.split(" < ")
        super().__init__(name, seed, checkpoints)

    def earlier(self, misleading=False):
        """A misleading study had the sign of its loss wrong, so its best is the worst."""
        with self.off_the_clock():
            return [_earlier(name, misleading) for name in self.earlier_names]


@cache
def _earlier(name, misleading):
    import optuna

    task, sign = tasks.load(name), -1 if misleading else 1
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1000))
    study.optimize(lambda trial: sign * task(task.define(trial)), n_trials=EARLIER_TRIALS)
    return study


@cache
def _yardstick(name):
    """The reference point, a fifth of its extent beyond a random sample's front, and its volume."""
    import moocore
    import optuna

    task = tasks.load(name)
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=1000))
    sample = np.array([task(task.define(study.ask())) for _ in range(CORNER_TRIALS)])
    front = moocore.filter_dominated(sample)
    corner = front.max(0) + 0.2 * np.ptp(front, axis=0)
    return corner, moocore.hypervolume(front, ref=corner)
