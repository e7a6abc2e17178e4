"""Programs rely on these names, signatures and flags. The list may grow, and never shrink."""

import argparse
import dataclasses
import importlib
import inspect
from pathlib import Path

from acro_asktell import cec
from acro_asktell.cli.arguments import build_parser

MODULES = ["acro_asktell", "acro_asktell.plot", "acro_asktell.cec", "acro_optuna", "acro_nevergrad"]
PINNED = Path(__file__).parent / "fixtures" / "public_names.txt"
RETURNED_ONLY = {
    "Candidate",
    "Result",
    "Outcome",
    "Snapshot",
    "Problem",
    "Prediction",
    "Recommendation",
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
