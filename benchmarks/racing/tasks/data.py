"""Small data sets, so that a model is fitted in milliseconds."""

from functools import cache

import numpy as np

PART = 440  # rows; a generated data set has four parts, and so has digits
SPREAD = 75  # of a generated target: about that of diabetes, so that one set of ranges suits all


def _generated(name):
    from sklearn import datasets

    rows, rng = 4 * PART, np.random.default_rng(0)
    if name.startswith("friedman"):
        x, y = getattr(datasets, f"make_{name}")(rows, random_state=1)
        y = SPREAD * ((y - y.mean()) / y.std() + rng.normal(0, 0.3, rows))
    elif name == "moons":
        x, y = datasets.make_moons(rows, noise=0.2, random_state=1)
    elif name == "shells":
        x, y = datasets.make_gaussian_quantiles(n_samples=rows, n_features=5, random_state=1)
    else:
        assert name == "clusters", name
        x, y = datasets.make_classification(
            rows, 12, n_informative=6, n_clusters_per_class=4, random_state=1
        )
    # Columns of noise make up at least ten.
    return np.hstack([x, rng.normal(size=(rows, max(0, 10 - x.shape[1])))]), y


@cache
def split(name, shuffle=0):
    """Two halves, as x, x_valid, y, y_valid. "digits.2" is a part, and parts share no row."""
    from sklearn import datasets, model_selection, preprocessing

    name, _, part = name.partition(".")
    packaged = getattr(datasets, f"load_{name}", None)
    x, y = packaged(return_X_y=True) if packaged else _generated(name)
    if part:
        rows = np.random.default_rng(0).permutation(len(y))[int(part) * PART :][:PART]
        x, y = x[rows], y[rows]
    return model_selection.train_test_split(
        preprocessing.scale(x), y, train_size=0.5, random_state=shuffle
    )
