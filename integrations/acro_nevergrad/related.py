"""Earlier studies as values with their losses and costs, and those values as points of this study.

They are matched through the values that the objective got, never by position, so an earlier
parametrization may have had other keys, ranges and options.
"""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from nevergrad.optimization import base  # type: ignore[import-untyped]
from nevergrad.parametrization import choice, container, core  # type: ignore[import-untyped]

from acro_asktell import ACRO, Outcome
from acro_nevergrad.costs import kept_cost, read_cost
from acro_nevergrad.flat_space import FlatSpace, Path
from acro_nevergrad.losses import evaluated, read_losses

Result = tuple[Any, list[float], float | None]  # a value or the core's params, losses and a cost


class Study(list[Result]):
    """Nevergrad puts the `repr` of an option into the optimizer's name, and into each log row."""

    def __repr__(self) -> str:
        return f"<{len(self)} results>"

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def read_studies(related: Any) -> list[Study] | None:
    if related is None:
        return None
    if not isinstance(related, list | tuple):
        raise TypeError(f"related must be a list of earlier studies, got {reprlib.repr(related)}")
    return [Study(_results(study, f"related[{i}]")) for i, study in enumerate(related)]


def _results(study: Any, name: str) -> Iterator[Result]:
    study = study.optimizer if isinstance(study, Outcome) else study
    if isinstance(study, base.Optimizer):
        yield from ((c.value, losses, kept_cost(c)) for c, losses in evaluated(study))
    elif isinstance(study, ACRO):
        goals = (study.objectives or {"": "max" if study.maximize else "min"}).values()
        signs = [-1 if (g if isinstance(g, str) else g[0]) == "max" else 1 for g in goals]
        named = isinstance(study.space, dict)
        for result in study.history or study.front:
            if result.status != "stopped":
                losses = np.multiply(list(result.values.values()), signs)
                yield result.params if named else result.x, read_losses(losses), result.cost
    else:
        try:
            yield from [_result(*entry) for entry in _pairs(study)]
        except (TypeError, ValueError):
            raise TypeError(
                f"{name} must be a Nevergrad optimizer, an ACRO, an Outcome or a list of "
                f"(value, loss) pairs, got {reprlib.repr(study)}; load a file first"
            ) from None


def _result(value: Any, loss: Any, cost: Any = None) -> Result:
    return value, read_losses(loss), None if cost is None else read_cost(cost)


def _pairs(study: Any) -> Any:
    if not isinstance(study, list | tuple) or not all(isinstance(p, list | tuple) for p in study):
        raise TypeError
    return study


def translate(studies: list[Study], root: Any, flat: FlatSpace) -> list[list[Result]]:
    translated = []
    for i, study in enumerate(studies):
        results = [
            (flat.params(flat.near(_leaves(root, value, ()))), losses, cost)
            for value, losses, cost in study
        ]
        translated.append([result for result in results if result[0]])
        if results and not translated[-1]:
            raise ValueError(
                f"related[{i}] has no parameter in common with this parametrization: one of its "
                f"values is {reprlib.repr(study[0][0])}; use the same keys and shapes, "
                "or leave it out"
            )
    return translated


def _leaves(node: Any, value: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    """The part of the value that belongs to each leaf. A choice's part is its indices."""
    if isinstance(node, choice.BaseChoice):
        picked = [value] if node._repetitions is None else value
        if isinstance(picked, list | tuple):
            indices = [_option(node, item) for item in picked]
            yield path, [math.nan if index is None else index for index in indices]
            for index, item in zip(indices, picked, strict=True):
                if index is not None:
                    yield from _leaves(node.choices[index], item, (*path, "choices", index))
    elif isinstance(node, container.Container):
        for key, part in _parts(node, value).items():
            yield from _leaves(node[key], part, (*path, key))
    elif node.dimension:
        yield path, value


def _parts(node: Any, value: Any) -> dict[Any, Any]:
    if isinstance(node, container.Instrumentation) and isinstance(value, Mapping):
        value = (), value
    elif isinstance(node, container.Dict) and _is_keywords(value):
        value = value[1]
    if isinstance(node, container.Dict):
        parts = dict(value) if isinstance(value, Mapping) else {}
    else:
        parts = dict(enumerate(value)) if isinstance(value, list | tuple) else {}
    return {key: part for key, part in parts.items() if key in node._content}


def _is_keywords(value: Any) -> bool:
    """Whether it is the value of an `Instrumentation`."""
    return isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], Mapping)


def _option(node: Any, value: Any) -> int | None:
    scores = [_likeness(option, value) for option in node.choices]
    return int(np.argmax(scores)) if max(scores) > 0 else None


def _likeness(node: Any, value: Any) -> float:
    """How well an option accounts for a value: 0 if not at all, and -inf if it contradicts it."""
    if isinstance(node, core.Constant):
        with suppress(TypeError, ValueError):  # arrays within containers cannot be compared
            if node.value is value or np.array_equal(node.value == value, True):
                return 3
        return (
            3 if isinstance(value, np.ndarray) and np.array_equal(node.value, value) else -math.inf
        )
    if isinstance(node, choice.BaseChoice):
        return max(0, *(_likeness(option, value) for option in node.choices))
    if isinstance(node, container.Container):
        return sum(_likeness(node[key], part) for key, part in _parts(node, value).items())
    with suppress(TypeError, ValueError):
        if not isinstance(value, str) and np.asarray(value, float).shape == np.shape(node.value):
            with suppress(ValueError):  # it lies outside the bounds
                node.spawn_child(new_value=value)
                return 2
            return 1
    return 0
