"""The little of Markdown that a report needs."""

import re
from collections.abc import Iterable, Sequence

MISSING = "n/a"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines: list[Sequence[object]] = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def blocks(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)


def text(name: str) -> str:
    """A name, kept from being read as markup. Anyone may register one with Nevergrad."""
    return re.sub(r"([\\`*_|<>\[\]&])", r"\\\1", " ".join(name.split()))


def number(value: float) -> str:
    return "0" if value == 0 else f"{value:.2e}"


def functions(numbers: Iterable[int]) -> str:
    return ", ".join(f"f{function}" for function in numbers) or "none"
