"""Tune a network on the digits 0 to 4, and then again on 5 to 9: by TPE, cold, and warm.

It writes demo.png in this folder.
"""

import argparse
import warnings
from functools import partial

import numpy as np
import optuna
from matplotlib.figure import Figure
from sklearn.datasets import load_digits
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import log_loss
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from acro_optuna import ACROSampler

EARLIER_TRIALS, TRIALS = 60, 40


def validation_loss(digits):
    images, labels = load_digits(return_X_y=True)
    rows = np.isin(labels, digits)
    x, x_valid, y, y_valid = train_test_split(
        images[rows] / 16, labels[rows], train_size=300, random_state=0
    )

    def objective(trial):
        network = MLPClassifier(
            hidden_layer_sizes=trial.suggest_int("units", 4, 128, log=True),
            activation=trial.suggest_categorical("activation", ["relu", "tanh", "logistic"]),
            learning_rate_init=trial.suggest_float("rate", 1e-5, 1, log=True),
            alpha=trial.suggest_float("decay", 1e-5, 100, log=True),
            batch_size=trial.suggest_int("batch", 32, 256, log=True),
            max_iter=10,
            random_state=0,
        )
        return log_loss(y_valid, network.fit(x, y).predict_proba(x_valid))

    return objective


def search(sampler, objective, trials):
    study = optuna.create_study(sampler=sampler)
    study.optimize(objective, n_trials=trials)
    return study


def main(runs):
    print("Tuning a network on the digits 0 to 4, and then on 5 to 9.")
    earlier = search(ACROSampler(seed=0), validation_loss(range(5)), EARLIER_TRIALS)
    sides = {
        "TPE": (optuna.samplers.TPESampler, "#777777"),
        "ACRO, cold": (ACROSampler, "#0072B2"),
        "ACRO, given the earlier study": (partial(ACROSampler, related=[earlier]), "#D55E00"),
    }
    objective, trials, medians = validation_loss(range(5, 10)), np.arange(1, TRIALS + 1), []
    figure = Figure((6.5, 3.8), dpi=130, layout="constrained")
    panel = figure.subplots()
    for name, (sampler, colour) in sides.items():
        seeds = tqdm(range(runs), name, leave=False, disable=None)
        studies = [search(sampler(seed=seed), objective, TRIALS) for seed in seeds]
        bests = np.minimum.accumulate([[t.value for t in s.trials] for s in studies], axis=1)
        medians.append(median := np.median(bests, axis=0))
        panel.step(trials, bests.T, where="post", color=colour, alpha=0.15, linewidth=0.8)
        panel.step(trials, median, where="post", color=colour, linewidth=2.2, label=name)
        print(f"{name}:", ", ".join(f"{median[n - 1]:.3f} after {n}" for n in (1, 10, TRIALS)))
    panel.set(xlabel="trials on the new digits", ylabel="best log loss so far")
    panel.set_ylim(0.75 * np.min(medians), 3 * np.min(medians))
    panel.legend(title=f"median of {runs} searches", frameon=False)
    panel.spines[["top", "right"]].set_visible(False)
    figure.savefig("demo.png")
    print(f"These are log losses, as medians of {runs} searches. The picture is in demo.png.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, choices=range(1, 51), default=9, metavar="1..50")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    warnings.simplefilter("ignore", ConvergenceWarning)
    with threadpool_limits(1):  # on a network this small, more threads only get in the way
        main(parser.parse_args().runs)
