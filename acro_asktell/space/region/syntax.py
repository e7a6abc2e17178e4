"""The text of a rule becomes a checked syntax tree. Nothing here or later executes it."""

from __future__ import annotations

import ast
import re
import reprlib
from collections.abc import Sequence
from typing import Any

MAX_RULES = 200
MAX_LENGTH = 4_000  # characters in a rule
MAX_DEPTH = 200  # operations inside each other, as the terms of a sum are

ARITHMETIC: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
}
RELATIONS: dict[type, str] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "not in",
}
GRAMMAR = (
    "a rule holds only parameters, numbers, quoted choices, + - * / // % **, "
    "== != < <= > >=, and, or, not, and in (...)"
)
MEANT: dict[type, str] = {
    ast.BitXor: "write ** for ^",
    ast.BitAnd: "write and for &",
    ast.BitOr: "write or for |",
}
BACKTICKS = "a name that is not one plain word goes in backticks, as `flow rate` or `lambda`"
_QUOTED = re.compile(r""""(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]+`|[#\0]""")
# What word processors and formula editors put in place of plain characters.
_SYMBOLS = {
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
    **dict.fromkeys("\xa0\u2007\u2009\u200b\u202f\u3000\ufeff", " "),
    **dict.fromkeys("\xd7\u2217\u22c5", "*"),
    "≠": "!=",
    "÷": "/",
    "²": "**2",
    "³": "**3",
    **{chr(ord(plain) + 0xFEE0): plain for plain in "!%()*+,-/<=>[]"},
}
_CURLY = "[\u201c-\u201e][^\u201c-\u201e]*[\u201c\u201d]"
_CURLY += "|[\u2018-\u201a][^\u2018-\u201a]*[\u2018\u2019]"
_TOKEN = re.compile(f"(?s){_QUOTED.pattern}|({_CURLY})|.")


def _plain(text: str) -> tuple[str, list[int]]:
    """The text without typography, and where in it each new character came from."""
    parts, origins = [], []
    for token in _TOKEN.finditer(text):
        parts.append(repr(token[1][1:-1]) if token[1] else _SYMBOLS.get(token[0], token[0]))
        origins += [min(token.start() + i, token.end() - 1) for i in range(len(parts[-1]))]
    return "".join(parts), [*origins, len(text)]


class Rule:
    def __init__(self, text: str, number: int) -> None:
        self.text, self._number = text, number
        self.names: dict[str, ast.Name] = {}  # each with its first mention
        self._plain, self._origins = _plain(text[:MAX_LENGTH])
        self._indent = len(self._plain) - len(self._plain.lstrip())
        self._line = b""
        if len(text) > MAX_LENGTH:
            raise self._error(
                len(self._plain), f"a rule may have {MAX_LENGTH} characters; split it"
            )
        self.tree = self._parse()
        self._check_condition(self.tree, 0)

    def __str__(self) -> str:
        shown = self.text if len(self.text) <= 100 else self.text[:97] + "..."
        return f"rule {self._number} ({shown!r})"

    def error(self, node: ast.expr, problem: object) -> ValueError:
        return self._error(self._position(node.col_offset), problem)

    def _error(self, position: int, problem: object) -> ValueError:
        typed = self._origins[min(position, len(self._plain))]
        return ValueError(f"{self}, at character {typed + 1}: {problem}")

    def _position(self, offset: int) -> int:
        return self._indent + len(self._line[:offset].decode())  # `ast` counts bytes

    def _mask(self, match: re.Match[str]) -> str:
        """A name in backticks becomes an identifier of the same length."""
        if len(match[0]) == 1:
            raise self._error(match.start(), GRAMMAR)
        return "_" * len(match[0]) if match[0][0] == "`" else match[0]

    def _parse(self) -> ast.expr:
        line = _QUOTED.sub(self._mask, re.sub("[\r\n]", " ", self._plain)).strip()
        try:
            self._line = line.encode()
            return ast.parse(line, mode="eval").body
        except SyntaxError as error:
            position = self._indent + (error.offset or len(line) + 1) - 1
            hint = _hint(_QUOTED.sub("_", line))
            raise self._error(position, f"this cannot be read; {hint}") from None
        except UnicodeEncodeError as error:
            raise self._error(self._indent + error.start, GRAMMAR) from None
        except (RecursionError, MemoryError):  # how Python's parser gives up
            raise self._error(0, f"more than {MAX_DEPTH} operations deep; split the rule") from None

    def _check_condition(self, node: ast.expr, depth: int) -> None:
        self._check_depth(node, depth)
        match node:
            case ast.BoolOp(values=parts):
                for part in parts:
                    self._check_condition(part, depth + 1)
            case ast.UnaryOp(op=ast.Not(), operand=part):
                self._check_condition(part, depth + 1)
            case ast.Compare():
                self._check_comparison(node, depth + 1)
            case _:
                self._check_value(node, depth)
                if not isinstance(node, ast.Name):
                    raise self.error(node, "this is no comparison; write one, as in a + b <= 10")

    def _check_comparison(self, node: ast.Compare, depth: int) -> None:
        self._check_value(node.left, depth)
        for relation, right in zip(node.ops, node.comparators, strict=True):
            if type(relation) not in RELATIONS:
                raise self.error(right, "compare with == or !=, in place of is")
            if not isinstance(relation, ast.In | ast.NotIn):
                self._check_value(right, depth)
            elif isinstance(right, ast.Tuple | ast.List | ast.Set) and right.elts:
                if right is not node.comparators[-1]:
                    raise self.error(right, "a list must end its comparison")
                for member in right.elts:
                    self._check_value(member, depth)
            else:
                raise self.error(right, "in needs a list of values, as in x in [1, 2]")

    def _check_value(self, node: ast.expr, depth: int) -> None:
        self._check_depth(node, depth)
        match node:
            case ast.Name():
                # From the text, since Python's parser turns a micro sign into a Greek mu.
                start, end = map(self._position, (node.col_offset, node.end_col_offset or 0))
                written = self._plain[start:end]
                node.id = written[1:-1] if written[0] == written[-1] == "`" else written
                self.names.setdefault(node.id, node)
            case ast.Constant(value=str() | None):
                pass
            case ast.Constant(value=int() | float() as value):
                if not abs(value) < 1e308:
                    raise self.error(node, "a number must be below 1e308")
            case ast.BinOp(left=left, op=op, right=right) if type(op) in ARITHMETIC:
                self._check_value(left, depth + 1)
                self._check_value(right, depth + 1)
            case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=operand):
                self._check_value(operand, depth + 1)
            case ast.Compare():  # counts as 0 or 1
                self._check_comparison(node, depth + 1)
            case ast.BinOp(op=op) if type(op) in MEANT:
                raise self.error(node, f"{GRAMMAR}; {MEANT[type(op)]}")
            case ast.Attribute() | ast.Subscript() | ast.Call():
                raise self.error(node, f"{GRAMMAR}; {BACKTICKS}")
            case _:
                raise self.error(node, GRAMMAR)

    def _check_depth(self, node: ast.expr, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self.error(node, f"more than {MAX_DEPTH} operations deep; split the rule")


def _hint(unquoted: str) -> str:
    """The likely cause of a syntax error, from the rule without its quoted parts."""
    if re.search("['\"\u2018-\u201e]", unquoted):
        return "a quotation mark has no partner"
    if found := re.search("=[<>]|<>|&&|\\|\\|", unquoted):
        meant = {"=<": "<=", "=>": ">=", "<>": "!=", "&&": "and", "||": "or"}[found[0]]
        return f"write {meant} for {found[0]}"
    if re.search("(?<![=!<>])=(?!=)", unquoted):
        return "equality is written =="
    if unquoted.count("(") != unquoted.count(")") or unquoted.count("[") != unquoted.count("]"):
        return "a bracket has no partner"
    if odd := [c for c in unquoted if not c.isascii() and not f"_{c}".isidentifier()]:
        return f"{odd[0]!r} is not known; {GRAMMAR}; {BACKTICKS}"
    return BACKTICKS


def parse_rules(rules: Any) -> list[Rule]:
    if rules is None:
        return []
    if isinstance(rules, str):
        rules = [rules]
    if not isinstance(rules, Sequence) or not all(isinstance(r, str) for r in rules[:MAX_RULES]):
        raise TypeError(
            f"rules must be a list of strings, such as ['a + b <= 10'], got {reprlib.repr(rules)}"
        )
    if len(rules) > MAX_RULES:
        raise ValueError(f"there may be {MAX_RULES} rules, got {len(rules)}")
    return [Rule(str(text), number) for number, text in enumerate(rules, 1)]
