"""The pictures of a race."""

import numpy as np

RIVALS = {  # those that are drawn: their name in the key, and their colour
    "TPE": ("TPE", "#0072B2"),
    "TPE, median": ("TPE, median pruner", "#0072B2"),
    "TPE, Hyperband": ("TPE, Hyperband", "#56B4E9"),
    "TPE, bests first": ("TPE, old bests first", "#56B4E9"),
    "GP": ("GPSampler", "#D55E00"),
    "SMAC3": ("SMAC3", "#CC79A7"),
    "CMA-ES": ("CMA-ES", "#009E73"),
    "NSGA-II": ("NSGA-II", "#009E73"),
    "random": ("random search", "#777777"),
}
KINDS = {  # the suites that are drawn, as a user would call them
    "one model": "Tuning one model",
    "model families": "Choosing among models",
    "several objectives": "Several objectives",
    "noise": "Noisy results",
    "pruned networks": "Networks, with a pruner",
    "pruned trees": "Boosted trees, with a pruner",
    "retuning, new rows": "Tuning again, on new rows",
    "retuning, other data": "Tuning again, on other data",
}


def _figure(width, height):
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=130, layout="constrained")


def win_rates(rates, suites, path):
    """`rates` maps (suite, ours, rival) to a (mean, low, high) for each checkpoint."""
    figure = _figure(11, 5.8)
    panels = figure.subplots(2, len(KINDS) // 2, sharey=True)
    for panel, (name, title) in zip(panels.flat, KINDS.items(), strict=True):
        rivals = [rival for rival in RIVALS if rates.get((name, "auto", rival))]
        for k, rival in enumerate(rivals):
            found, (label, colour) = rates[name, "auto", rival], RIVALS[rival]
            mean, low, high = np.array(list(found.values())).T
            x = np.array(list(found)) * 1.03 ** (k - (len(rivals) - 1) / 2)
            errors = np.abs([mean - low, high - mean])
            panel.errorbar(
                x, mean, errors, fmt="o-", label=label, color=colour, ms=4, elinewidth=0.7
            )
        if rivals:
            panel.legend(loc="lower left", frameon=False, fontsize=8)
        ticks = suites[name].checkpoints
        unit = "cost, in whole trainings" if name.startswith("pruned") else "trials"
        panel.axhline(0.5, color="black", linestyle=":", linewidth=1)
        panel.set_title(title, fontsize=11)
        panel.set(xlabel=unit, xscale="log", ylim=(0, 1.02), xlim=(ticks[0] / 1.2, ticks[-1] * 1.2))
        panel.set_xticks(ticks, map(str, ticks))
        panel.yaxis.set_major_formatter("{x:.0%}")
        panel.minorticks_off()
        panel.spines[["top", "right"]].set_visible(False)
    figure.supylabel("How often we are ahead (50% is a draw)", fontsize=10)
    figure.savefig(path)


def savings(shares, path):
    """`shares` maps a suite to the (share, low, high) of TPE's budget that matches its result."""
    if not (names := [name for name in KINDS if name in shares]):
        return
    figure = _figure(7.5, 3.5)
    panel = figure.subplots()
    share, low, high = np.minimum([shares[name] for name in names], 1).T
    labels = [KINDS[name] for name in names]
    panel.barh(labels, 1, 0.7, color="#E6E6E6")
    errors = {"xerr": [share - low, high - share], "error_kw": {"lw": 0.8, "ecolor": "#333333"}}
    panel.barh(labels, share, 0.7, color="#56B4E9", **errors)
    for row, name in enumerate(names):
        text = f"{shares[name][0]:.0%}" if shares[name][0] <= 1 else "more"
        panel.text(1.015, row, text, va="center", weight="bold")
    panel.set_title("What it takes to match the result of TPE, Optuna's default", fontsize=11)
    panel.set_xlabel(
        "Share of TPE's 100 trials or, with a pruner, of its training time\n"
        "(lines are 95% intervals)"
    )
    panel.set(xlim=(0, 1), ylim=(len(names) - 0.5, -0.5))
    panel.xaxis.set_major_formatter("{x:.0%}")
    panel.tick_params(axis="y", length=0)
    panel.spines[["top", "right", "left"]].set_visible(False)
    figure.savefig(path)
