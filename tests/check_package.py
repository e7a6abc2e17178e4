"""Install the package as users do, and run it from outside the checkout.

    python tests/check_package.py [OLDEST_PYTHON NEWEST_PYTHON]

It builds the wheel and runs it bare, and then with Optuna on the README's first program. Given the
two interpreters, it also installs from git, which takes the last commit, and tests on each.
"""

import os
import re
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


def check_wheel(scratch):
    run(*UV, "build", "--wheel", "--out-dir", scratch, cwd=ROOT)
    [wheel] = scratch.glob("*.whl")
    for package in "acro_asktell", "acro_optuna", "acro_nevergrad":
        assert f"{package}/py.typed" in zipfile.ZipFile(wheel).namelist()

    tools = environment(sys.executable, scratch / "bare")
    run(*UV, "pip", "install", "--python", tools.parent, wheel, cwd=scratch)
    run(tools / "python", "-I", "-c", BARE, cwd=scratch)
    (scratch / "space.toml").write_text("[x]\nlow = 0.0\nhigh = 1.0\n")
    for command in "new a --space space.toml", "ask a", "tell a 0 1.5", "status a":
        run(tools / "acro", *command.split(), cwd=scratch)

    run(*UV, "pip", "install", "--python", tools.parent, f"{wheel}[optuna]", cwd=scratch)
    swap = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    run(tools / "python", "-I", "-c", f"{swap}assert study.best_value < 0.1", cwd=scratch)
    return wheel


def check_installs(wheel, scratch, oldest, newest):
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
        built = check_wheel(Path(folder))
        if sys.argv[1:]:
            check_installs(built, Path(folder), *sys.argv[1:])
