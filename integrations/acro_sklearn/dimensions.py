"""One entry of `param_distributions` as a parameter of the optimizer, and the way back."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import stats

from acro_asktell import Categorical, Float, Int

# The search tries the ends of a range, which a draw never gives: `uniform(0, 4)` must not yield 0.
EDGE = 1e-6
TAIL = 1e-3  # the share of any other distribution that is left out at each end
DRAWS = 1000  # values that stand for a distribution which is discrete, or can only be drawn from
MAX_LISTED = 1_000_000


@dataclass(frozen=True)
class Dimension:
    parameter: Float | Int | Categorical
    decode: Callable[[Any], Any] = lambda value: value  # to the estimator's value
    suffix: str = ""  # for the name, where the optimizer's numbers are not the estimator's

    def encode(self, wanted: Any) -> list[Any]:
        """The optimizer's values for what a `when=` lists. Choices match by their text, since
        `clone` copies an estimator once for the parent and once for the condition."""
        levels: Sequence[Any]
        if isinstance(self.parameter, Categorical):
            levels = self.parameter.choices
        elif self.suffix and isinstance(self.parameter, Int):
            levels = range(self.parameter.high + 1)
        else:
            levels = ()
        by_text = {_text(self.decode(level)): level for level in levels}
        single = _text(wanted) in by_text or not isinstance(wanted, Iterable)
        listed = [wanted] if single or isinstance(wanted, str) else islice(wanted, MAX_LISTED)
        return [by_text.get(_text(value), value) for value in listed]


def read_dimension(given: Any, rng: np.random.RandomState) -> Dimension:
    if isinstance(given, Float | Int):
        return Dimension(given)
    if isinstance(given, Categorical):
        return _unordered(given.choices, given)
    if hasattr(given, "rvs"):
        return _distribution(given, rng)
    if isinstance(given, range) and given:
        low, high = sorted((given[0], given[-1]))
        return Dimension(Int(low, high, step=abs(given.step)))
    if isinstance(given, str | bytes | Set | Mapping) or not isinstance(given, Iterable):
        raise TypeError(f"{given!r} is not a list or a distribution; put one value in a list")
    values = list(islice(given, MAX_LISTED + 1))
    if not 0 < len(values) <= MAX_LISTED:
        raise ValueError(f"a list needs from 1 to {MAX_LISTED:,} values; for more, use a range")
    return _listed(values)


def _distribution(given: Any, rng: np.random.RandomState) -> Dimension:
    if not hasattr(given, "ppf"):
        return _listed([given.rvs(random_state=rng) for _ in range(DRAWS)])
    if np.ndim(median := given.ppf(0.5)) or not math.isfinite(median):
        raise ValueError(f"the distribution's median is {median}; check its arguments")
    kind = getattr(given, "dist", given)
    if isinstance(kind, type(stats.randint)):
        return Dimension(Int(*given.support()))
    if isinstance(kind, stats.rv_discrete):
        values = given.ppf((np.arange(DRAWS) + 0.5) / DRAWS)
        whole = isinstance(given.rvs(random_state=rng), Integral)
        return _listed((values.astype(int) if whole else values).tolist())
    low, high = float(given.ppf(EDGE)), float(given.ppf(1 - EDGE))
    if isinstance(kind, type(stats.uniform)):
        return Dimension(Float(low, high))
    # A `loc` shifts it off the logarithmic scale, on which the median is the geometric mean.
    if isinstance(kind, type(stats.loguniform)) and math.isclose(median**2, low * high):
        return Dimension(Float(low, high, log=True))
    return Dimension(Float(TAIL, 1 - TAIL), lambda q: float(given.ppf(q)), " (quantile)")


def _listed(values: list[Any]) -> Dimension:
    if not all(isinstance(v, Real) and not isinstance(v, bool) and v == v for v in values):
        return _unordered(values)
    # 1 and 1.0 stay apart: as `max_features`, they are one column and all of them.
    ordered = sorted({(v, isinstance(v, Integral)): v for v in values}.values())
    if len(ordered) < 3:
        return _unordered(ordered)
    if all(isinstance(value, Integral) for value in ordered):
        low, second, high = int(ordered[0]), int(ordered[1]), int(ordered[-1])
        if all(value == low + i * (second - low) for i, value in enumerate(ordered)):
            return Dimension(Int(low, high, step=second - low))
    return Dimension(Int(0, len(ordered) - 1), ordered.__getitem__, " (position)")


def _unordered(choices: Sequence[Any], declared: Categorical | None = None) -> Dimension:
    """The optimizer gets an object's text in its place, so that it can be saved and drawn."""
    distinct = {_text(choice) if _is_plain(choice) else id(choice): choice for choice in choices}
    taken = Counter(choice for choice in distinct.values() if isinstance(choice, str))
    labels, by_label = [], {}
    for choice in distinct.values():
        label = _native(choice)
        if not _is_plain(choice):
            taken[label := " ".join(repr(choice).split())] += 1
            label += f" #{taken[label]}" if taken[label] > 1 else ""
        labels.append(label)
        by_label[_text(label)] = choice
    parameter = Categorical(labels)
    if declared is not None:
        chosen = zip(labels, distinct.values(), strict=True)
        start = next(
            (label for label, choice in chosen if _text(choice) == _text(declared.start)), ...
        )
        parameter = replace(declared, choices=labels, start=start)
    return Dimension(parameter, lambda label: by_label[_text(label)])


def _native(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _text(value: Any) -> str:
    return repr(_native(value))


def _is_plain(value: Any) -> bool:
    if type(value) is tuple:
        return all(map(_is_plain, value))
    return value is None or type(_native(value)) in (bool, int, float, str)
