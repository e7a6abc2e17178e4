"""space.toml: one table a parameter. docs/campaigns.md describes it."""

from __future__ import annotations

import re
import sys
from typing import Any, NamedTuple

from acro_asktell.checks import check_version, unknown, whole
from acro_asktell.cli import units
from acro_asktell.cli.numerals import POINT, read_number
from acro_asktell.cli.text import PLAIN, UNREADABLE, decode, fold, read_bytes, tidy
from acro_asktell.space import Categorical, Float, Int, Parameter, Space

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_MEGABYTES = 1
VERSION = 3  # 2 added units and rules, and 3 a start for every kind of parameter
NUMBERS = ("low", "high", "step", "start", "scale")
KEYS = ("low", "high", "log", "step", "choices", "type", "when", "start", "scale", "unit")
# Other tools' words, which no spelling distance would find.
FOREIGN_KEYS = {"min": "low", "minimum": "low", "max": "high", "maximum": "high"}
FOREIGN_KEYS |= dict.fromkeys(("values", "options", "levels", "categories"), "choices")
TYPES = ("float", "int", "categorical")
OPTIONS = ("maximize", "seed", "budget", "variant", "noisy", "objective", "related", "pool")
EXAMPLE = "write a table for each, such as [x] with low = 0.0 and high = 1.0 on the lines below"

# A comment or a string, which repairs leave alone; curly quotes count as straight ones.
_QUOTED = re.compile(
    r"""(\#.*|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'"""
    r"""|[\u201c\u201e][^\u201c-\u201e\n]*[\u201c\u201d]|\u2018[^\u2018\u2019\n]*\u2019)"""
)
_BARE_NUMBER = re.compile(rf"(?im)^([ \t]*(?:{'|'.join(NUMBERS)})[ \t]*=[ \t]*)([-+.,\d][^#\n]*)")


class SpaceFile(NamedTuple):
    parameters: dict[str, Parameter]
    units: dict[str, str]  # by parameter
    rules: list[str]


def read_space(path: str, encoding: str | None = None) -> SpaceFile:
    data = read_bytes(path, MAX_MEGABYTES)
    try:
        tables = _parse(_text(data, encoding))
        _take_version(tables)
        rules = _take_rules(tables)
        if not tables:
            raise ValueError(f"there is no parameter; {EXAMPLE}")
        parameters = {name: _parameter(name, table) for name, table in tables.items()}
        Space(parameters)  # checks the conditions
        stated = {name: unit for name, table in tables.items() if (unit := _unit(name, table))}
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from None
    return SpaceFile(parameters, stated, rules)


# From bytes to tables.


def _text(data: bytes, encoding: str | None) -> str:
    if (text := decode(data, encoding)) is not None:
        return text
    text = tidy(data.decode(errors="replace"))
    for number, line in enumerate(text.split("\n"), 1):
        if UNREADABLE in _QUOTED.sub(lambda part: "" if part[0][0] == "#" else part[0], line):
            raise ValueError(
                f"line {number} is not UTF-8; save the file as UTF-8, "
                "or name its code page, as in --encoding cp1252"
            )
    return text  # only comments were unreadable


def _parse(text: str) -> dict[str, Any]:
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_repair(text))
    except RecursionError:
        raise ValueError("lists or tables are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        where = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(where[1]) - 1].strip()[:60] if where else ""
        hint = "; text needs quotes" if "Invalid value" in str(error) and '"' not in line else ""
        raise ValueError(f"not TOML: {error}" + (f": {line!r}{hint}" if line else "")) from None


def _repair(text: str) -> str:
    """Mend what is not TOML but has one meaning. Lines keep their numbers."""
    parts = _QUOTED.split(re.sub(r"(?m)^```\w*[ \t]*$", "", text))
    for i, part in enumerate(parts):
        if i % 2 == 0:
            parts[i] = re.sub(
                r"(?i)([=,\[]\s*)(true|false)\b(?![ \t]*=)",
                lambda found: found[0].lower(),
                part.translate(PLAIN),
            )
        elif not part[0].isascii():
            parts[i] = part[0].translate(PLAIN) + part[1:-1] + part[-1].translate(PLAIN)
    text = _BARE_NUMBER.sub(_quote_number, "".join(parts))
    return re.sub(r"(?m)^[ \t]*\[([\w /()%°-]+)\]", lambda name: f'["{name[1].strip()}"]', text)


def _quote_number(line: re.Match[str]) -> str:
    """Leave the likes of 0,5 and .5 to `_number`."""
    return f'{line[1]}"{line[2].strip()}" '


def _take_version(tables: dict[str, Any]) -> None:
    if not isinstance(tables.get("version", {}), dict):
        version = _number("version", tables.pop("version"))
        check_version("it", whole(version, "version", 1), VERSION)


def _take_rules(tables: dict[str, Any]) -> list[str]:
    """A table of that name is a parameter."""
    rules = []
    for name in [n for n in tables if fold(n) == "rules" and not isinstance(tables[n], dict)]:
        given = tables.pop(name)
        rules += given if isinstance(given, list) else [given]
    if not all(isinstance(rule, str) for rule in rules):
        raise ValueError(f'rules must be a list of text, such as ["a + b <= 100"], got {rules!r}')
    return rules


# From a table to a parameter.


def _parameter(name: str, table: Any) -> Parameter:
    if not isinstance(table, dict):
        if fold(name) in OPTIONS:
            raise ValueError(f"{name} is not part of the space; pass --{fold(name)} to acro new")
        raise ValueError(f"{name} is not a table of a parameter; {EXAMPLE}")
    try:
        keys = _keys(name, table)
        keys.pop("unit", None)
        kind = fold(str(keys.pop("type", "")))
        if kind and kind not in TYPES:
            raise unknown("type", kind, TYPES)
        if "choices" in keys or kind == "categorical":
            return _categorical(keys, kind)
        return _numeric(keys, kind)
    except (ValueError, TypeError) as error:
        raise ValueError(f"[{name}]: {error}") from None


def _keys(name: str, table: dict[str, Any]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for given, value in table.items():
        key = fold(given)
        if key in keys:
            raise ValueError(f"{key} is given twice; remove one")
        if key in FOREIGN_KEYS:
            raise ValueError(f"unknown key {given!r}; did you mean {FOREIGN_KEYS[key]!r}?")
        if key == "rules":
            raise ValueError("rules belong at the top of the file, above the first table")
        if key not in KEYS and isinstance(value, dict):
            raise ValueError(f'tables do not nest; write [{given}] or ["{name}.{given}"]')
        if key not in KEYS:
            raise unknown("key", given, KEYS)
        keys[key] = value
    return keys


def _unit(name: str, table: dict[str, Any]) -> str:
    """It must be found again in a sheet's heading."""
    unit = _keys(name, table).get("unit", "")
    if isinstance(unit, str) and units.fits_heading(unit):
        return unit.strip()
    raise ValueError(f'[{name}]: unit must be a short text, such as "min"; got {unit!r}')


def _categorical(keys: dict[str, Any], kind: str) -> Categorical:
    if extra := [key for key in keys if key not in ("choices", "start", "when")]:
        raise ValueError(f"{extra[0]} does not go with choices; remove one of them")
    choices = keys.get("choices")
    if not isinstance(choices, list):
        raise ValueError(f'choices must be a list, such as ["a", "b"], got {choices!r}')
    if kind == "float":
        keys["choices"] = [float(c) if type(c) is int else c for c in choices]
    return Categorical(**keys)


def _numeric(keys: dict[str, Any], kind: str) -> Float | Int:
    if missing := [key for key in ("low", "high") if key not in keys]:
        raise ValueError(f"{missing[0]} is missing; give low and high, or choices")
    numbers = {key: _number(key, keys[key]) for key in NUMBERS if key in keys}
    keys.update(numbers)
    if isinstance(log := keys.get("log"), str):
        keys["log"] = {"true": True, "false": False}.get(fold(log), log)
    if kind == "float" or (not kind and any(type(n) is float for n in numbers.values())):
        return Float(**keys)
    if "scale" in keys:
        raise ValueError("scale is for a real parameter with low = -inf or high = inf")
    return Int(**keys)


def _number(key: str, value: Any) -> float:
    """As in TOML, a number is whole if it is written without a fraction or an exponent."""
    if type(value) in (int, float):
        return value  # type: ignore[no-any-return]
    if not isinstance(value, str):
        raise ValueError(f"{key} must be a number, got {value!r}")
    text = fold(value).replace("_", "")
    if text.lstrip("+-") == "inf":
        return float(text)
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"{key} = {value} has two meanings; use a decimal point, and no comma")
    number = read_number(text, key, POINT)
    return int(number) if re.fullmatch(r"[+-]?[\d ']+", text) else float(number)
