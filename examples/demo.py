"""Tune a network on handwritten digits, by TPE and by ACRO, with the same seconds for each.

The seconds are the wall clock's, so they include each tuner's own. It writes demo.png here.
"""

import argparse
import warnings

import numpy as np
import optuna
from matplotlib.figure import Figure
from sklearn.datasets import load_digits
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import log_loss
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from threadpoolctl import threadpool_limits
from tqdm import trange

from acro_optuna import ACROSampler

COLOURS = {"TPE": "#0072B2", "ACRO": "#D55E00"}
GUESSING = np.log(10)  # the log loss before any training has ended

images, labels = load_digits(return_X_y=True)
x, x_valid, y, y_valid = train_test_split(images / 16, labels, train_size=600, random_state=0)


def objective(trial):
    """The largest network, trained the longest, costs hundreds of times the smallest."""
    network = MLPClassifier(
        hidden_layer_sizes=trial.suggest_int("units", 4, 512, log=True),
        max_iter=trial.suggest_int("epochs", 1, 100, log=True),
        batch_size=trial.suggest_int("batch", 16, 256, log=True),
        activation=trial.suggest_categorical("activation", ["relu", "tanh", "logistic"]),
        learning_rate_init=trial.suggest_float("rate", 1e-5, 1, log=True),
        alpha=trial.suggest_float("decay", 1e-5, 100, log=True),
        random_state=0,
    )
    return log_loss(y_valid, network.fit(x, y).predict_proba(x_valid))


def search(name, seed, seconds):
    if name == "ACRO":
        sampler = ACROSampler(seed=seed, cost_budget=seconds)
    else:
        sampler = optuna.samplers.TPESampler(seed=seed)
    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, timeout=seconds)
    return study.trials


def best_so_far(trials, moments):
    """A trial counts from when it ended, so one that overran the time does not."""
    ends = [(t.datetime_complete - trials[0].datetime_start).total_seconds() for t in trials]
    bests = np.minimum.accumulate([GUESSING, *(trial.value for trial in trials)])
    return bests[np.searchsorted(ends, moments, "right")]


def main(runs, seconds):
    print(f"Tuning a network {runs} times with each tuner, for {seconds:g} seconds a time.")
    searches = {name: [] for name in COLOURS}
    for seed in trange(runs, leave=False, disable=None):
        for name in searches:  # in turns, so that a busy machine slows both
            searches[name].append(search(name, seed, seconds))
    moments, ends = np.linspace(0, seconds, 200), []
    figure = Figure((6.5, 3.8), dpi=130, layout="constrained")
    panel = figure.subplots()
    for name, colour in COLOURS.items():
        bests = np.array([best_so_far(trials, moments) for trials in searches[name]])
        median, count = np.median(bests, axis=0), np.median(list(map(len, searches[name])))
        panel.step(moments, bests.T, where="post", color=colour, alpha=0.2, linewidth=0.8)
        panel.step(moments, median, where="post", color=colour, linewidth=2.2, label=name)
        print(f"{name}: log loss {median[-1]:.3f}, after {count:.0f} trials")
        ends.append(median[-1])
    panel.set(xlabel="seconds", ylabel="best log loss so far", xlim=(0, seconds))
    panel.set_ylim(0.6 * min(ends), 3 * max(ends))
    panel.legend(title=f"median of {runs} searches", frameon=False)
    panel.spines[["top", "right"]].set_visible(False)
    figure.savefig("demo.png")
    print("These are medians, and vary from run to run. The picture is in demo.png.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, choices=range(1, 51), default=7, metavar="1..50")
    parser.add_argument("--seconds", type=float, default=4.0, help="of each search")
    args = parser.parse_args()
    if not 0 < args.seconds < np.inf:
        parser.error("--seconds must be a positive number")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    warnings.simplefilter("ignore", ConvergenceWarning)
    with threadpool_limits(1):  # on a network this small, more threads only get in the way
        main(args.runs, args.seconds)
