"""Whether a checkpoint belongs to the run that is asked for."""

from __future__ import annotations

import reprlib
from typing import Any

from acro_asktell.optimizer import ACRO

OPTIONS = (
    "objectives",
    "maximize",
    "variant",
    "settings",
    "noisy",
    "rules",
    "pool",
    "warmup_steps",
)
CHANGE = (
    ". To keep its results and go on with the new, first use acro change, "
    "or ACRO.load, change_space and save"
)


def resume(path: str, wanted: ACRO, seeded: bool, related: int | None) -> ACRO:
    """The saved optimizer, if it belongs to the same problem. The budgets may differ.

    Of the related studies only the count is checked: the file has what it needs of them, and
    they may be gone.
    """
    saved = ACRO.load(path)

    def refuse(what: str, cure: str = "") -> ValueError:
        return ValueError(
            f"{path} holds a run {what}; pass the same to resume it, or name another checkpoint"
            + cure
        )

    before, now = _described(saved), _described(wanted)
    if differing := [name for name in {**before, **now} if before.get(name) != now.get(name)]:
        raise refuse(f"on another space, which differs in {differing[0]}", CHANGE)
    for name in (*OPTIONS, *(["seed"] if seeded else [])):
        old, new = getattr(saved, name), getattr(wanted, name)
        if _compared(name, old) != _compared(name, new):
            if name == "pool" and old and new:
                raise refuse(f"with another pool, of {len(old)} rows", CHANGE)
            cure = CHANGE if name in ("rules", "pool") else ""
            raise refuse(f"with {name}={_shown(name, old)}, not {_shown(name, new)}", cure)
    if related is not None and related != len(saved.trust):
        raise refuse(f"with {len(saved.trust)} related studies, not {related}")
    return saved


def _compared(name: str, option: Any) -> Any:
    if name == "objectives":  # a sequence of values is read in their order
        return option and list(option.items())
    if name in ("rules", "pool"):  # their order means nothing
        return set(map(_text, option or ()))
    return option


def _shown(name: str, option: Any) -> str:
    return reprlib.repr(option) if name == "pool" else repr(option)


def _described(optimizer: ACRO) -> dict[str, Any]:
    """The space as text, under which NaN equals itself and True differs from 1."""
    space = optimizer.to_state()["space"]
    entries = {repr(entry["name"]): _text(entry) for entry in space["parameters"]}
    return {**entries, "being a list or a dict": space["box"]}


def _text(value: Any) -> str:
    """`repr`, without the order of sets and dicts, which may differ between runs."""
    if isinstance(value, dict | set | frozenset):
        return repr(sorted(map(_text, value.items() if isinstance(value, dict) else value)))
    if isinstance(value, list | tuple):
        return f"{type(value).__name__}{[_text(item) for item in value]}"
    return repr(value)
