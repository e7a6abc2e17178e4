"""Checks on what callers pass, which all doors share."""

from acro_asktell.checks.errors import check_version, unknown
from acro_asktell.checks.values import flag, number, whole

__all__ = ["check_version", "flag", "number", "unknown", "whole"]
