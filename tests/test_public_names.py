"""Programs rely on these names, signatures and flags. The list may grow, and never shrink."""

import argparse
import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import optuna

from acro_asktell import cec
from acro_asktell.cli.arguments import build_parser

MODULES = ["acro_asktell", "acro_asktell.plot", "acro_asktell.cec", "acro_optuna", "acro_nevergrad"]
MODULES += ["acro_sklearn"]
PINNED = Path(__file__).parent / "fixtures" / "public_names.txt"
RETURNED_ONLY = {
    "Candidate",
    "Result",
    "Outcome",
    "Snapshot",
    "Problem",
    "Prediction",
    "Recommendation",
    "Report",
    "NarrowRange",
}  # users never make one


def signature(function):
    bare = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("acro_")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    if cls is cec.Problem:  # its attributes are set on the instance
        names |= {"__call__", *vars(cec.problem("paper", 1))}
    for name in sorted(name for name in names if name == "__call__" or name[0] != "_"):
        member = getattr(cls, name, None)
        yield name + (signature(member) if inspect.isroutine(member) else "")


def python_names():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            made = inspect.isfunction(value) or (
                inspect.isclass(value) and name not in RETURNED_ONLY
            )
            yield path + (signature(value) if made else "")
            if isinstance(value, tuple):
                yield from (f"{path} {item}" for item in value)
            if inspect.isclass(value):
                yield from (f"{path}.{member}" for member in members(value))


def flags():
    yield from (f"acro {flag}" for flag in build_parser()._option_string_actions)
    [commands] = [a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for command, parser in commands.choices.items():
        for action in parser._actions:
            choices = "".join(f" {choice}" for choice in action.choices or ())
            for flag in action.option_strings or [action.dest]:
                yield f"acro {command} {flag}{choices}"


def test_the_public_interface_is_the_pinned_one():
    assert sorted([*python_names(), *flags()]) == PINNED.read_text().splitlines()


def test_every_public_name_has_a_docstring_and_is_in_the_reference():
    reference = (Path(__file__).parents[1] / "docs" / "reference.md").read_text("utf-8")
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            named = {name: value}
            if inspect.isclass(value) and module.__name__ in ("acro_asktell", "acro_optuna"):
                bare = (member.partition("(")[0] for member in members(value))
                inherited = dir(optuna.samplers.BaseSampler) + dir(optuna.pruners.BasePruner)
                named |= {m: getattr(value, m, None) for m in bare if m not in inherited}
            for word, thing in named.items():
                assert re.search(rf"`[^`\n]*\b{word}\b", reference), f"{name}: {word}"
                if inspect.isclass(thing) or inspect.isroutine(thing) or type(thing) is property:
                    assert inspect.getdoc(thing), f"{name}: {word}"
