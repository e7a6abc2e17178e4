"""Win rates as pictures. `rates` maps (suite, ours, rival) to an interval for each checkpoint."""

import numpy as np

COLOURS = {  # of the rivals that are plotted
    "TPE": "#0072B2",
    "TPE, median": "#0072B2",
    "TPE, Hyperband": "#56B4E9",
    "TPE, bests first": "#56B4E9",
    "GP": "#D55E00",
    "CMA-ES": "#009E73",
    "NSGA-II": "#009E73",
    "cold start": "#E69F00",
    "random": "#777777",
}
PANELS = {  # suites, and what their checkpoints count
    "tables": "trials",
    "live models": "trials",
    "families": "trials",
    "objectives": "trials",
    "pruned networks": "cost, in whole trainings",
    "pruned trees": "cost, in whole trainings",
    "related, other data": "trials",
    "noisy models": "trials",
}


def _figure(width, height):
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=130, layout="constrained")


def few(rates, suites, path):
    figure = _figure(10, 5.4)
    panels = figure.subplots(2, len(PANELS) // 2, sharey=True)
    for panel, (name, unit) in zip(panels.flat, PANELS.items(), strict=True):
        rivals = [rival for rival in COLOURS if rates.get((name, "auto", rival))]
        for k, rival in enumerate(rivals):
            found = rates[name, "auto", rival]
            mean, low, high = np.array(list(found.values())).T
            x = np.array(list(found)) * 1.03 ** (k - (len(rivals) - 1) / 2)
            errors = np.abs([mean - low, high - mean])
            style = {"color": COLOURS[rival], "marker": "o", "ms": 4, "elinewidth": 0.7}
            panel.errorbar(x, mean, errors, label=rival, **style)
        if rivals:
            panel.legend(loc="lower left", frameon=False, fontsize=8)
        ticks = suites[name].checkpoints
        panel.axhline(0.5, color="black", linestyle=":", linewidth=1)
        panel.set(title=name, xlabel=unit, xscale="log", ylim=(0, 1.02))
        panel.set_xlim(ticks[0] / 1.2, ticks[-1] * 1.2)
        panel.set_xticks(ticks, map(str, ticks))
        panel.minorticks_off()
        panel.spines[["top", "right"]].set_visible(False)
    figure.supylabel("chance that auto is ahead (0.5 is a draw)", fontsize=10)
    figure.savefig(path)


def long(rates, suites, path):
    rows = {
        f"{name.split(',')[0]}, {n:,} evaluations: {rival}": rate
        for (name, _, rival), found in rates.items()
        for n, rate in found.items()
        if len(suites[name].checkpoints) == 1 and rival.endswith(("-CMA-ES", "NGOpt"))
    }
    if not rows:
        return
    figure = _figure(7.5, 3.2)
    panel = figure.subplots()
    mean, low, high = np.array(list(rows.values())).T
    panel.errorbar(
        mean, list(rows), xerr=np.abs([mean - low, high - mean]), fmt="o", color=COLOURS["TPE"]
    )
    panel.axvline(0.5, color="black", linestyle=":", linewidth=1)
    panel.set(xlabel="chance that auto is ahead (0.5 is a draw)", xlim=(0.2, 1))
    panel.invert_yaxis()
    panel.spines[["top", "right"]].set_visible(False)
    figure.savefig(path)
