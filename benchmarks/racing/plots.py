"""The pictures of a race."""

import numpy as np

from .runs import CLOCK_SECONDS, TRAININGS

ENTRANTS = {  # those that are drawn: their name in a picture, and their colour
    "auto": ("ours", "#D55E00"),
    "no cost budget": ("ours, without a cost budget", "#E69F00"),
    "TPE": ("TPE", "#0072B2"),
    "BlendSearch": ("FLAML's BlendSearch", "#009E73"),
    "CFO": ("FLAML's CFO", "#56B4E9"),
    "GP": ("GPSampler", None),
    "SMAC3": ("SMAC3", None),
    "HEBO": ("HEBO", None),
    "random": ("random search", "#777777"),
}
RIVALS = [name for name in ENTRANTS if name not in ("auto", "no cost budget")]
FEWEST_TASKS = 8  # for a win rate to be drawn
RACES = {
    "equal trials": "Four kinds of model,\nequal trials",
    "equal time": "Four kinds of model,\nequal training time",
    "the clock": "A larger LightGBM, equal time\nwith the tuner's own",
}
SPENT = {  # the axis of a race against time, and its end
    "equal time": ("training time, in trainings with random settings", TRAININGS),
    "the clock": ("seconds", CLOCK_SECONDS),
}


def _figure(width, height):
    from matplotlib.figure import Figure

    return Figure((width, height), dpi=130, layout="constrained")


def win_rates(results, path):
    """A panel for each race, and in it a bar for each rival's interval at the end."""
    figure = _figure(10, 3.5)
    panels = figure.subplots(1, len(RACES), sharey=True)
    for panel, (name, title) in zip(panels, RACES.items(), strict=True):
        for row, rival in enumerate(RIVALS):
            if (met := len(results[name].shared_tasks("auto", rival))) < FEWEST_TASKS:
                text = "too few runs" if met else "not run"
                panel.text(0.47, row, text, ha="right", va="center", color="#999999", size=8)
                continue
            rates = results[name].win_rates("auto", rival)
            mean, low, high = rates[results[name].end(rates)]
            colour = "#0072B2" if low > 0.5 else "#D55E00" if high < 0.5 else "#777777"
            panel.plot(
                [low, high], [row, row], color=colour, lw=5, alpha=0.35, solid_capstyle="butt"
            )
            panel.plot(mean, row, "o", color=colour)
            panel.text(min(low, 0.5) - 0.03, row, f"{mean:.0%}", ha="right", va="center")
        panel.axvline(0.5, color="black", linestyle=":", linewidth=1)
        panel.set_title(title, fontsize=11)
        panel.set(xlim=(0, 1.04), ylim=(len(RIVALS) - 0.5, -0.7), xticks=np.linspace(0, 1, 5))
        panel.set_yticks(range(len(RIVALS)), [ENTRANTS[rival][0] for rival in RIVALS])
        panel.xaxis.set_major_formatter("{x:.0%}")
        panel.tick_params(axis="y", length=0)
        panel.spines[["top", "right", "left"]].set_visible(False)
    note = "How often we end ahead. Bars are 95% intervals, and grey ones include a draw."
    figure.supxlabel(note, fontsize=10)
    figure.savefig(path)


def best_by_cost(results, path):
    """The mean regret against the time spent, of the entrants that ran on every task."""
    figure = _figure(10, 3.8)
    for panel, name in zip(figure.subplots(1, len(SPENT)), SPENT, strict=True):
        race, (unit, end) = results[name], SPENT[name]
        moments = np.array(race.suite.moments)
        for entrant, (label, colour) in ENTRANTS.items():
            if colour and race.shared_tasks(entrant, "random"):
                regrets = [race.regret(entrant, moment) for moment in moments]
                width = 2.5 if entrant == "auto" else 1.3
                panel.plot(end * moments / 100, regrets, label=label, color=colour, lw=width)
        if panel.lines:
            panel.legend(frameon=False, fontsize=8)
        panel.set_title(RACES[name], fontsize=11)
        panel.set(xlabel=unit, ylabel="best loss so far, as mean regret", xlim=(0, end))
        panel.set_ylim(0, 1.5)
        panel.spines[["top", "right"]].set_visible(False)
    figure.savefig(path)
