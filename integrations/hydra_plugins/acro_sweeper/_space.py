"""Hydra's overrides as a space, and a point of it as the overrides of one job."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import (
    ChoiceSweep,
    IntervalSweep,
    Override,
    QuotedString,
    RangeSweep,
    Transformer,
)

from acro_asktell import Categorical, Float, Int, rule_names
from hydra_plugins.acro_sweeper import Settings

log = logging.getLogger(__package__)
MAX_CHOICES = 10_000  # the core's limit


class SweepSpace:
    """A parameter's name is its key, without `+` or `++`."""

    def __init__(self, settings: Settings, arguments: list[str], loader: ConfigLoader) -> None:
        parser = OverridesParser.create(config_loader=loader)
        configured = parser.parse_overrides(
            [f"{k}={v}" for k, v in (settings.params or {}).items()]
        )
        typed = {_name(override): override for override in parser.parse_overrides(arguments)}
        self._overrides = {_name(override): override for override in configured} | typed
        for name in [name[1:] for name in typed if name[0] == "~" and name[1:] not in typed]:
            self._overrides.pop(name, None)
        if not any(override.is_sweep_override() for override in self._overrides.values()):
            raise ValueError(
                "nothing is swept; add an override such as 'lr=interval(0, 1)', "
                "or list it under hydra.sweeper.params"
            )
        self.rules = [self._quote_names(rule) for rule in settings.rules or []]
        conditions = _read_conditions(settings.conditions or {})
        # A fixed value that a rule or a condition names is a parameter with one choice.
        named = set(conditions).union(*conditions.values(), *rule_names(self.rules))
        self.parameters: dict[str, Float | Int | Categorical] = {}
        self._texts: dict[str, dict[str, str]] = {}  # of each choice, by its repr
        for name, override in self._overrides.items():
            if override.is_sweep_override() or name in named:
                try:
                    self.parameters[name] = self._read(name, override)
                except ValueError as error:
                    raise ValueError(f"{override.input_line}: {error}") from error
        if unknown := named - self.parameters.keys():
            raise ValueError(
                f"a rule or a condition names {min(unknown)}, which no override sets; "
                f"there are {', '.join(self._overrides)}"
            )
        narrowed = typed.keys() & {_name(override) for override in configured}
        for name, when in conditions.items():
            self.parameters[name] = replace(self.parameters[name], when=when)
        self._drop_unreachable(narrowed | (typed.keys() - self._swept()))

    def overrides(self, point: Mapping[str, Any]) -> list[str]:
        lines = []
        for name, override in self._overrides.items():
            if name in point:
                text = repr(point[name])
                text = self._texts[name][text] if name in self._texts else text
                lines.append(f"{override.get_key_element()}={text}")
            elif name not in self.parameters:
                lines.append(str(override.input_line))
        return lines

    def keyed(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """The swept values, under the keys as they were written."""
        swept = self._swept()
        return {self._overrides[k].get_key_element(): v for k, v in point.items() if k in swept}

    @property
    def fixed(self) -> str:
        """The overrides that are the same in every job, and that the space does not hold."""
        return " ".join(sorted(self.overrides({})))

    def _swept(self) -> set[str]:
        return {name for name, override in self._overrides.items() if override.is_sweep_override()}

    def _read(self, name: str, override: Override) -> Float | Int | Categorical:
        sweep = override.value()
        logarithmic = "log" in getattr(sweep, "tags", ())
        if isinstance(sweep, IntervalSweep):
            assert sweep.start is not None and sweep.end is not None
            if isinstance(sweep.start, int) and isinstance(sweep.end, int):
                return Int(sweep.start, sweep.end, log=logarithmic)
            return Float(sweep.start, sweep.end, log=logarithmic)
        # Hydra 1.4 casts a range by `transformers`, after which its steps may be uneven.
        if isinstance(sweep, RangeSweep) and not getattr(sweep, "transformers", None):
            return _grid(sweep, logarithmic)
        if isinstance(sweep, ChoiceSweep | RangeSweep):
            sweep.shuffle = False  # or else a resumed sweep would have another space
        if override.is_sweep_override():
            elements = islice(override.sweep_iterator(), MAX_CHOICES + 1)
            pairs = [(element, Transformer.str(element)) for element in elements]
        else:
            pairs = [(sweep, override.get_value_element_as_str())]  # type: ignore[list-item]
        choices = [_choice(element, text) for element, text in pairs]
        self._texts[name] = {repr(c): text for c, (_, text) in zip(choices, pairs, strict=True)}
        return Categorical(list({repr(choice): choice for choice in choices}.values()))

    def _quote_names(self, rule: str) -> str:
        """A rule may say optim.lr, where the core wants `optim.lr`."""
        names = [re.escape(name) for name in self._overrides if not name.isidentifier()]
        bare = "|".join(sorted(names, key=len, reverse=True)) or "(?!)"
        pattern = rf"""`[^`]*`|'[^']*'|"[^"]*"|(?<![\w.])({bare})(?![\w.])"""
        return re.sub(pattern, lambda found: f"`{found[1]}`" if found[1] else found[0], rule)

    def _drop_unreachable(self, narrowed: set[str]) -> None:
        """`model=linear` on the command line leaves out what the config sweeps for trees alone."""
        for name, parameter in list(self.parameters.items()):
            when = dict(parameter.when or {})
            for parent, values in when.items():
                if parent not in self.parameters:
                    when[parent] = []
                elif parent in narrowed:
                    when[parent] = [v for v in values if _can_be(self.parameters[parent], v)]
            if all(when.values()):
                self.parameters[name] = replace(parameter, when=when or None)
                continue
            log.info(f"{name} is left out, since its condition cannot hold")
            del self.parameters[name], self._overrides[name]
            return self._drop_unreachable(narrowed)


def _name(override: Override) -> str:
    return override.get_key_element().lstrip("+")


def _choice(element: Any, text: str) -> Any:
    """What rules, conditions and results call it. A list or a dict goes by its text."""
    if isinstance(element, QuotedString):
        return element.text
    return text if isinstance(element, list | dict) else element


def _grid(sweep: RangeSweep, logarithmic: bool) -> Float | Int:
    given = sweep.start, sweep.stop, sweep.step
    start, stop, step = (Fraction(str(number)) for number in given)
    if not step or (count := math.ceil((stop - start) / step)) < 1:
        raise ValueError("the range is empty; its stop is not included")
    low, high = sorted((start, start + (count - 1) * step))
    if all(isinstance(number, int) for number in given):
        return Int(int(low), int(high), step=int(abs(step)), log=logarithmic)
    return Float(float(low), float(high), step=float(abs(step)), log=logarithmic)


def _can_be(parameter: Float | Int | Categorical, value: Any) -> bool:
    if isinstance(parameter, Categorical):
        return value in parameter.choices
    return isinstance(value, int | float) and parameter.low <= value <= parameter.high


def _read_conditions(given: Mapping[str, Any]) -> dict[str, dict[str, list[Any]]]:
    conditions = {}
    for name, when in given.items():
        if not isinstance(when, Mapping) or [] in when.values():
            raise ValueError(
                f"the condition of {name} must look like {{model: [tree, forest]}}, got {when!r}"
            )
        conditions[name.lstrip("+")] = {
            str(parent).lstrip("+"): values if isinstance(values, list) else [values]
            for parent, values in when.items()
        }
    return conditions
