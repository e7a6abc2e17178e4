"""Benchmark functions from the ACRO paper and the CEC competitions, and races on them."""

from acro_asktell.cec.problems import Problem, problem
from acro_asktell.cec.run import Run
from acro_asktell.cec.runner import bench, write_report

__all__ = ["Problem", "Run", "bench", "problem", "write_report"]
