"""Win rates with intervals, as a Markdown table and as plots."""

from collections import defaultdict

import numpy as np

RESAMPLES = 1000
PEERS = {  # those that are plotted, and their colours
    "TPE": "#0072B2",
    "GP": "#D55E00",
    "CMA-ES": "#009E73",
    "ACRO/BP": "#777777",
}
PANELS = ("tables", "noisy tables", "live models", "BBOB 10-D, Optuna")


def win_rate(ours, theirs, evaluations):
    """The chance that our run is ahead of theirs on a random task, with a 95% interval.

    Ties count half. The interval comes from resampling the tasks, and the runs on each.
    """
    rng, key, means, draws = np.random.default_rng(0), str(evaluations), [], []
    for task in sorted(ours.keys() & theirs.keys()):
        a, b = (np.array([run.get(key, np.nan) for run in side[task]]) for side in (ours, theirs))
        if np.isnan(a).any() or np.isnan(b).any():
            continue
        wins = (a[:, None] < b) + (a[:, None] == b) / 2
        rows = rng.integers(len(a), size=(RESAMPLES, len(a), 1))
        columns = rng.integers(len(b), size=(RESAMPLES, 1, len(b)))
        means.append(wins.mean())
        draws.append(wins[rows, columns].mean((1, 2)))
    if not means:
        return None
    tasks = rng.integers(len(means), size=(len(means), RESAMPLES))
    resampled = np.take_along_axis(np.array(draws), tasks, 0).mean(0)
    return np.mean(means), *np.quantile(resampled, [0.025, 0.975])


def write(runs, suites, folder):
    """Writes report.md and the plots, and returns the report."""
    losses = defaultdict(lambda: defaultdict(list))
    seconds = defaultdict(list)
    for run in sorted(runs, key=lambda run: run["seed"]):
        losses[run["suite"], run["entrant"]][run["task"]].append(run["losses"])
        seconds[run["suite"], run["entrant"]].append(run["seconds"])
    rates, lines, header = {}, [], None
    for name, suite in suites.items():
        for rival in suite.seeds:
            if rival == "auto" or not (losses[name, "auto"] and losses[name, rival]):
                continue
            found = [
                win_rate(losses[name, "auto"], losses[name, rival], n) for n in suite.checkpoints
            ]
            rates[name, rival] = {n: r for n, r in zip(suite.checkpoints, found, strict=True) if r}
            cells = [f"{r[0]:.2f} ({r[1]:.2f}-{r[2]:.2f})" if r else "" for r in found]
            columns = ["25", "50", "100", "200"] if len(cells) > 1 else ["Evaluations", "Win rate"]
            cells = [*cells, ""][:4] if len(cells) > 1 else [f"{suite.checkpoints[0]:,}", *cells]
            if columns != header:
                header = columns
                lines += [
                    "",
                    _row(["Suite", "Against", *columns, "Time"]),
                    "|---" * (len(columns) + 3) + "|",
                ]
            ratio = np.median(seconds[name, "auto"]) / np.median(seconds[name, rival])
            lines.append(_row([name, rival, *cells, f"{ratio:.2g}"]))
    report = "\n".join(lines[1:]) + "\n"
    (folder / "report.md").write_text(report)
    _plot_few(rates, folder / "race-few.png")
    _plot_long(rates, suites, folder / "race-long.png")
    return report


def _row(cells):
    return "| " + " | ".join(cells) + " |"


def _figure(width, height):
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=130, layout="constrained")


def _plot_few(rates, path):
    figure = _figure(10, 3.1)
    handles = {}
    for panel, name in zip(figure.subplots(1, len(PANELS), sharey=True), PANELS, strict=True):
        for k, (rival, colour) in enumerate(PEERS.items()):
            if found := rates.get((name, rival)):
                mean, low, high = np.array(list(found.values())).T
                x = np.array(list(found)) * 1.04 ** (k - 1.5)
                errors = np.abs([mean - low, high - mean])
                handles[rival] = panel.errorbar(
                    x, mean, errors, color=colour, marker="o", ms=4, elinewidth=0.7
                )
        panel.axhline(0.5, color="black", linestyle=":", linewidth=1)
        panel.set(title=name, xlabel="trials", xscale="log", xlim=(20, 250), ylim=(0.2, 1.02))
        panel.set_xticks([25, 50, 100, 200], ["25", "50", "100", "200"])
        panel.minorticks_off()
        panel.spines[["top", "right"]].set_visible(False)
    figure.axes[0].set_ylabel("chance that auto is ahead\n(0.5 is a draw)")
    figure.legend(
        handles.values(), handles, title="against", loc="outside right center", frameon=False
    )
    figure.savefig(path)


def _plot_long(rates, suites, path):
    rows = {
        f"{name.split(',')[0]}, {n:,} evaluations: {rival}": rate
        for (name, rival), found in rates.items()
        for n, rate in found.items()
        if len(suites[name].checkpoints) == 1 and rival.endswith(("-CMA-ES", "NGOpt"))
    }
    if not rows:
        return
    figure = _figure(7.5, 3.2)
    panel = figure.subplots()
    mean, low, high = np.array(list(rows.values())).T
    panel.errorbar(
        mean, list(rows), xerr=np.abs([mean - low, high - mean]), fmt="o", color=PEERS["TPE"]
    )
    panel.axvline(0.5, color="black", linestyle=":", linewidth=1)
    panel.set(xlabel="chance that auto is ahead (0.5 is a draw)", xlim=(0.2, 1))
    panel.invert_yaxis()
    panel.spines[["top", "right"]].set_visible(False)
    figure.savefig(path)
