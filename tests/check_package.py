"""Install the package as users do, and run it from outside the checkout: `make test-package`.

    python tests/check_package.py OLDEST_PYTHON NEWEST_PYTHON

The install from git takes the last commit.
"""

import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1].resolve()
UV = [sys.executable, "-m", "uv", "--quiet"]
BARE = """
import importlib.util, acro_asktell
assert not any(map(importlib.util.find_spec, ["optuna", "nevergrad", "matplotlib"]))
assert acro_asktell.minimize(lambda x: x @ x, [(-1, 2)] * 2, 40, seed=0).value < 0.01
"""
ADAPTERS = """
import acro_nevergrad, acro_optuna, nevergrad, optuna
optuna.logging.set_verbosity(optuna.logging.ERROR)
study = optuna.create_study(sampler=acro_optuna.ACROSampler(seed=0))
study.optimize(lambda trial: trial.suggest_float("x", -1, 2) ** 2, n_trials=30)
assert study.best_value < 0.01
optimizer = nevergrad.optimizers.registry["ACRO"](2, 60)
assert optimizer.minimize(lambda x: (x - 1) @ (x - 1)).loss < 0.01
"""
# What these need beyond the library's own extras is light: no database, cluster or model.
SUITE = (
    "auto catalyst reactor space cli test_optimizer.py test_history.py storage/test_checkpoint.py"
)
SUITE += " test_plot.py optuna_sampler/test_sampler.py"
CEC_TESTS = "tests/cli/test_bench.py"


def run(*command, cwd):
    print("+", " ".join(map(str, command)).split("\n")[0], flush=True)
    subprocess.run(list(map(str, command)), cwd=cwd, check=True)


def environment(python, folder):
    run(python, "-m", "venv", folder, cwd=ROOT)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def main(oldest, newest, scratch):
    run(*UV, "build", "--wheel", "--out-dir", scratch, cwd=ROOT)
    [wheel] = scratch.glob("*.whl")
    for package in "acro_asktell", "acro_optuna", "acro_nevergrad":
        assert f"{package}/py.typed" in zipfile.ZipFile(wheel).namelist()

    tools = environment(newest, scratch / "bare")
    run(*UV, "pip", "install", "--python", tools.parent, wheel, cwd=scratch)
    run(tools / "python", "-c", BARE, cwd=scratch)
    run(tools / "acro", "--help", cwd=scratch)

    tools = environment(sys.executable, scratch / "git")
    # The pip that comes with Python 3.11 rejects a file URL that names no host.
    run(*UV, "pip", "install", "--python", tools.parent, "--upgrade", "pip", cwd=scratch)
    source = f"acro-asktell[optuna,nevergrad] @ git+{ROOT.as_uri()}"
    run(tools / "python", "-m", "pip", "install", "--quiet", "--no-compile", source, cwd=scratch)
    run(tools / "python", "-c", ADAPTERS, cwd=scratch)

    # At first without `cec`, whose packages would raise NumPy above our own lowest version.
    extras = ["--extra", "optuna", "--extra", "nevergrad", "--extra", "plot", "--extra", "xlsx"]
    for python, resolution in (oldest, "lowest-direct"), (newest, "highest"):
        tools = environment(python, scratch / resolution)
        install = [*UV, "pip", "install", "--python", tools.parent, "--compile-bytecode"]
        needs = ["--resolution", resolution, "-r", ROOT / "pyproject.toml", *extras]
        run(*install, *needs, cwd=scratch)
        run(*install, wheel, "pytest", "hypothesis", "moocore", cwd=scratch)
        run(tools / "python", "-c", ADAPTERS, cwd=scratch)
        pytest = [tools / "python", "-m", "pytest", "-q"]
        run(*pytest, f"--ignore={CEC_TESTS}", *(f"tests/{t}" for t in SUITE.split()), cwd=ROOT)
        run(*install, *needs, "--extra", "cec", cwd=scratch)
        run(*pytest, CEC_TESTS, cwd=ROOT)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(*sys.argv[1:], Path(folder))
