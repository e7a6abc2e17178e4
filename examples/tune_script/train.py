"""An ordinary training script, which knows nothing of the tuner: a small network fits a curve."""

import argparse

import numpy as np

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--lr", type=float, default=0.01)
parser.add_argument("--width", type=int, default=16)
parser.add_argument("--optimizer", choices=["sgd", "momentum"], default="sgd")
parser.add_argument("--beta", type=float, default=0.9, help="of the momentum")
parser.add_argument("--epochs", type=int, default=20)
args = parser.parse_args()

rng = np.random.default_rng(0)
x = rng.uniform(-2, 2, (600, 1))
y = np.sin(3 * x) + rng.normal(0, 0.1, x.shape)
x = np.hstack([x, np.ones_like(x)])
weights = [rng.normal(0, 1, (2, args.width)), np.zeros((args.width, 1))]
speeds = [np.zeros_like(w) for w in weights]
beta = args.beta if args.optimizer == "momentum" else 0.0

for epoch in range(args.epochs):
    for batch in rng.permutation(400).reshape(-1, 10):
        hidden = np.tanh(x[batch] @ weights[0])
        error = (hidden @ weights[1] - y[batch]) / len(batch)
        gradients = x[batch].T @ (error @ weights[1].T * (1 - hidden**2)), hidden.T @ error
        for weight, speed, gradient in zip(weights, speeds, gradients, strict=True):
            speed[:] = beta * speed + gradient
            weight -= args.lr * speed
    val_loss = np.mean((np.tanh(x[400:] @ weights[0]) @ weights[1] - y[400:]) ** 2)
    print(f"epoch {epoch + 1}: val_loss={val_loss:.5g}")
