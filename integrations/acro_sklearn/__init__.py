"""A search for scikit-learn that takes the place of `RandomizedSearchCV`."""

try:
    import sklearn  # noqa: F401
except ModuleNotFoundError as error:
    if error.name != "sklearn":
        raise
    raise ModuleNotFoundError(
        "acro_sklearn needs scikit-learn; install it with: pip install scikit-learn", name="sklearn"
    ) from None

from acro_sklearn.search import ACROSearchCV

__all__ = ["ACROSearchCV"]
