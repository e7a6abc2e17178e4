"""A user's rules, and the parameters that each names. The optimizer does all the reckoning."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from acro_asktell import ACRO, rule_names

UNNAMED = "\0"  # a parameter that no rule can name


class ScannedRule(NamedTuple):
    text: str
    names: frozenset[str]


def parse(text: str) -> ScannedRule:
    return ScannedRule(text, frozenset(rule_names([text])[0]))


def check_syntax(rules: Sequence[str]) -> list[str]:
    """The rules as a list. Their names cannot be checked until there are trials."""
    named = rule_names(rules)
    texts = [rules] if isinstance(rules, str) else list(rules)
    if nameless := [text for text, names in zip(texts, named, strict=True) if not names]:
        ACRO({UNNAMED: (0.0, 1.0)}, rules=nameless)  # which refuses them in its own words
    return texts
