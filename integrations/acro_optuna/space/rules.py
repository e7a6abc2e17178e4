"""A user's rules, and the parameters that each names. The optimizer does all the reckoning."""

from __future__ import annotations

import keyword
import re
from collections.abc import Sequence
from typing import NamedTuple

from acro_asktell import ACRO

UNNAMED = "\0"  # a parameter that no rule can name
# Quoted text, a name in backticks, or a word that is no part of a number.
_TOKEN = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`([^`]+)`|(?<![\w.])([^\W\d]\w*)""")


class Rule(NamedTuple):
    text: str
    names: frozenset[str]


def parse(text: str) -> Rule:
    tokens = _TOKEN.findall(text)
    names = {quoted or word for quoted, word in tokens if not keyword.iskeyword(word)}
    return Rule(text, frozenset(names - {""}))


def check_syntax(rules: Sequence[str]) -> list[str]:
    """The rules as a list. Their names cannot be checked until there are trials."""
    _refuse_unless_names_are_at_fault(rules)
    texts = [rules] if isinstance(rules, str) else list(rules)
    _refuse_unless_names_are_at_fault([text for text in texts if not parse(text).names])
    return texts


def _refuse_unless_names_are_at_fault(rules: Sequence[str]) -> None:
    try:
        ACRO({UNNAMED: (0.0, 1.0)}, rules=rules)
    except ValueError as error:
        if UNNAMED not in str(error):  # the error for an unknown name lists the known ones
            raise
