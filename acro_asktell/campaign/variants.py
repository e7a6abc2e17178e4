"""The table of variants. Each row names its parts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, cast

from acro_asktell.campaign.options import Options
from acro_asktell.checks import number, unknown, whole
from acro_asktell.observations.objectives import Objectives
from acro_asktell.reactor import operators as op
from acro_asktell.reactor.protocol import Reactor
from acro_asktell.reactor.published import PublishedReactor
from acro_asktell.reactor.rules import Adaptive, Canonical, Decaying
from acro_asktell.space import Space

if TYPE_CHECKING:
    from acro_asktell.auto.reactor import CatalysedReactor

COUNTS = ("population", "period", "decomposition_threshold")
RATES = ("collision_rate", "change_rate", "loss_rate")


@dataclass(frozen=True)
class Published:
    rules: Adaptive | Canonical
    bounds: op.Bounds
    synthesis: op.Synthesis

    def settings(self) -> list[str]:
        return [f.name for f in fields(self.rules)]

    def build(self, space: Space, objectives: Objectives, options: Options) -> Reactor:
        rules, seed, budget = replace(self.rules, **options.settings), options.seed, options.budget
        return PublishedReactor(space, seed, budget, rules, self.bounds, self.synthesis)


class Catalysed:
    def settings(self) -> list[str]:
        return []

    def build(self, space: Space, objectives: Objectives, options: Options) -> Reactor:
        # Here, so that `import acro_asktell` stays quick.
        from acro_asktell.auto.constants import Constants
        from acro_asktell.auto.context import Setup
        from acro_asktell.auto.reactor import CatalysedReactor

        constants = options.settings.get("constants") or Constants()
        setup = Setup(
            space,
            objectives,
            options.seed,
            options.budget,
            options.noisy,
            constants,
            options.related,
            options.region,
        )
        return CatalysedReactor(setup)


TABLE: dict[str, Published | Catalysed] = {
    "auto": Catalysed(),
    "ACRO/BP": Published(Adaptive(), op.mirror, op.probabilistic_select),
    "ACRO/HP": Published(Adaptive(), op.hybrid, op.probabilistic_select),
    "ACRO/BB": Published(Adaptive(), op.mirror, op.blend),
    "CRO/BP": Published(Canonical(), op.mirror, op.probabilistic_select),
    "CRO/HP": Published(Canonical(), op.hybrid, op.probabilistic_select),
    "CRO/BB": Published(Canonical(), op.mirror, op.blend),
    "CRO/D": Published(Decaying(), op.mirror, op.probabilistic_select),
}
VARIANTS = tuple(TABLE)


def need_auto(variant: str, feature: str) -> None:
    if not isinstance(TABLE[variant], Catalysed):
        raise ValueError(
            f'{feature} needs variant="auto": {variant} is the published algorithm, which takes '
            "one number for each point and has no model"
        )


def catalysed(reactor: Reactor, options: Options, feature: str) -> CatalysedReactor:
    need_auto(options.variant, feature)
    return cast("CatalysedReactor", reactor)


def check_settings(variant: Any, settings: Any) -> dict[str, Any]:
    """Check a variant's name, and the overrides of its parameters."""
    if not isinstance(variant, str) or variant not in TABLE:
        raise unknown("variant", variant, TABLE)
    if settings is not None and not isinstance(settings, Mapping):
        raise TypeError(f"settings must be a dict such as {{'population': 10}}, got {settings!r}")
    known = TABLE[variant].settings()
    if settings and not known:
        from acro_asktell.auto.constants import Constants

        if len(settings) == 1 and isinstance(settings.get("constants"), Constants):
            return dict(settings)  # how benchmarks measure what a part of `auto` is worth
        raise ValueError(f"{variant} has no settings; they are for variants such as 'ACRO/BP'")
    checked: dict[str, float] = {}
    for name, given in (settings or {}).items():
        if name not in known:
            raise unknown(f"{variant} setting", name, known)
        value = checked[name] = whole(given, name, 1) if name in COUNTS else number(given, name)
        if name in RATES and not 0 <= value <= 1:
            raise ValueError(f"{name} must be from 0 to 1, got {given!r}")
        if not 0 <= value < 1e300 or (name == "step_size" and not value):
            raise ValueError(f"{name} must be a finite number above 0, got {given!r}")
    return checked
