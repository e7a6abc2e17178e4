"""Tune a network on the digits 0 to 4, and then again on 5 to 9: cold, and with what was learned.

Needs `pip install scikit-learn matplotlib`. It writes earlier.acro and retune.png in this folder.
"""

import argparse
import warnings

import numpy as np
from matplotlib.figure import Figure
from sklearn.datasets import load_digits
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import log_loss
from sklearn.model_selection import train_test_split
from sklearn.neural_network import MLPClassifier

from acro_asktell import Categorical, Float, Int, minimize

SPACE = {
    "hidden_layer_sizes": Int(4, 128, log=True),
    "activation": Categorical(["relu", "tanh", "logistic"]),
    "learning_rate_init": Float(1e-5, 1, log=True),
    "alpha": Float(1e-5, 100, log=True),
    "batch_size": Int(32, 256, log=True),
}


def validation_loss(digits):
    images, labels = load_digits(return_X_y=True)
    rows = np.isin(labels, digits)
    x, x_valid, y, y_valid = train_test_split(
        images[rows] / 16, labels[rows], train_size=300, random_state=0
    )

    def objective(params):
        network = MLPClassifier(**params, max_iter=10, random_state=0).fit(x, y)
        return log_loss(y_valid, network.predict_proba(x_valid))

    return objective


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, choices=range(1, 21), default=5, metavar="1..20")
    runs = parser.parse_args().runs
    warnings.simplefilter("ignore", ConvergenceWarning)

    minimize(validation_loss(range(5)), SPACE, 50, seed=0).optimizer.save("earlier.acro")

    objective, trials = validation_loss(range(5, 10)), np.arange(1, 26)
    figure = Figure((6.5, 3.8), dpi=130, layout="constrained")
    panel = figure.subplots()
    for start, related, colour in ("cold", None, "#0072B2"), ("warm", ["earlier.acro"], "#D55E00"):
        outcomes = [
            minimize(objective, SPACE, len(trials), seed, related=related) for seed in range(runs)
        ]
        losses = [[result.value for result in outcome.history] for outcome in outcomes]
        bests = np.fmin.accumulate(losses, axis=1)
        median = np.median(bests, axis=0)
        panel.step(trials, bests.T, where="post", color=colour, alpha=0.25, linewidth=0.8)
        panel.step(trials, median, where="post", color=colour, linewidth=2, label=start)
        print(f"{start}:", ", ".join(f"{median[n - 1]:.3f} after {n}" for n in (1, 5, 25)))
    print(f"trust in the earlier study: {outcomes[0].optimizer.trust[0]:.2f}")
    panel.set(xlabel="trials on the new digits", ylabel="best log loss so far", yscale="log")
    panel.yaxis.set_major_formatter("{x:g}")
    panel.legend(title=f"median of {runs} runs", frameon=False)
    figure.savefig("retune.png")


if __name__ == "__main__":
    main()
