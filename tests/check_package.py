"""Install the package as users do, and run it from outside the checkout.

    python tests/check_package.py
    python tests/check_package.py git
    python tests/check_package.py newest PYTHON
    python tests/check_package.py lowest PYTHON [TEST ...]

Alone, it builds the wheel and runs it bare, then runs the manual's first programs for Optuna
and for scikit-learn and Hydra. `git` installs from git, which takes the last commit.
`newest` does both, and tests on that interpreter.
`lowest` tests with every dependency at the lowest version that pyproject.toml allows.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1].resolve()
UV = [sys.executable, "-m", "uv", "--quiet"]
BARE = """
import importlib.util, acro_asktell
assert not any(map(importlib.util.find_spec, ["optuna", "nevergrad", "matplotlib", "scipy"]))
assert not any(map(importlib.util.find_spec, ["sklearn", "hydra"]))
assert acro_asktell.minimize(lambda x: x @ x, [(-1, 2)] * 2, 40, seed=0).value < 0.01
import acro_asktell.cec.report.results as results
assert results.rank_sum([1, 2, 3, 4], [5, 6, 7, 8]) == 1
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
EXTRAS = ["optuna", "nevergrad", "plot", "xlsx", "demo", "sklearn", "hydra", "pandas", "report"]
NEED_CEC = ("tests/cec", "tests/cli/test_bench.py", "tests/test_docs.py")


def run(*command, cwd):
    print("+", " ".join(map(str, command)).split("\n")[0], flush=True)
    subprocess.run(list(map(str, command)), cwd=cwd, check=True)


def environment(python, folder):
    run(python, "-m", "venv", folder, cwd=ROOT)
    return folder / ("Scripts" if os.name == "nt" else "bin")


def build_wheel(scratch):
    run(*UV, "build", "--wheel", "--out-dir", scratch, cwd=ROOT)
    [wheel] = scratch.glob("*.whl")
    files = zipfile.ZipFile(wheel).namelist()
    for package in "asktell", "optuna", "nevergrad", "sklearn":
        assert f"acro_{package}/py.typed" in files
    assert "hydra_plugins/__init__.py" not in files  # it would hide all other plug-ins
    return wheel


def check_wheel(wheel, scratch):
    tools = environment(sys.executable, scratch / "bare")
    run(*UV, "pip", "install", "--python", tools.parent, wheel, cwd=scratch)
    run(tools / "python", "-I", "-c", BARE, cwd=scratch)
    (scratch / "space.toml").write_text("[x]\nlow = 0.0\nhigh = 1.0\n")
    for command in "new a --space space.toml", "ask a", "tell a 0 1.5", "status a":
        run(tools / "acro", *command.split(), cwd=scratch)

    run(*UV, "pip", "install", "--python", tools.parent, f"{wheel}[optuna]", cwd=scratch)
    swap = re.search(r"```python\n(.*?)```", (ROOT / "docs/optuna.md").read_text("utf-8"), re.S)[1]
    run(tools / "python", "-I", "-c", f"{swap}assert study.best_value < 2", cwd=scratch)

    run(*UV, "pip", "install", "--python", tools.parent, f"{wheel}[sklearn,hydra]", cwd=scratch)
    check_search_and_sweep(tools)


def check_search_and_sweep(tools):
    home = tools.parent
    search = re.search(r"```python\n(.*?)```", (ROOT / "docs/sklearn.md").read_text("utf-8"), re.S)
    run(tools / "python", "-I", "-c", f"{search[1]}assert search.best_score_ > 0.9", cwd=home)
    app = shutil.copytree(ROOT / "tests/hydra_sweeper/app", home / "app") / "train.py"
    run(tools / "python", "-I", app, "--config-name=from_optuna", "hydra.sweep.dir=out", cwd=home)
    assert "best_value: 4.0" in (home / "out/optimization_results.yaml").read_text("utf-8")


def check_git(scratch):
    tools = environment(sys.executable, scratch / "git")
    # The pip that comes with Python 3.11 rejects a file URL that names no host.
    run(*UV, "pip", "install", "--python", tools.parent, "--upgrade", "pip", cwd=scratch)
    source = f"acro-asktell[optuna,nevergrad,sklearn,hydra] @ git+{ROOT.as_uri()}"
    run(tools / "python", "-m", "pip", "install", "--quiet", "--no-compile", source, cwd=scratch)
    run(tools / "python", "-c", ADAPTERS, cwd=scratch)
    check_search_and_sweep(tools)


def declared(extras):
    return [ROOT / "pyproject.toml", *(f"--extra={extra}" for extra in extras)]


def check_newest(wheel, scratch, python):
    tools = environment(python, scratch / "newest")
    needs = [
        "-r",
        *declared([*EXTRAS, "cec"]),
        wheel,
        "pytest",
        "hypothesis",
        "moocore",
        "xlsxwriter",
    ]
    run(*UV, "pip", "install", "--python", tools.parent, *needs, cwd=scratch)
    run(tools / "python", "-c", ADAPTERS, cwd=scratch)
    run(tools / "python", "-m", "pytest", "-q", *(f"tests/{t}" for t in SUITE.split()), cwd=ROOT)


def check_lowest(wheel, scratch, python, *tests):
    tools = environment(python, scratch / "lowest")
    project = (ROOT / "pyproject.toml").read_text("utf-8")
    bounded = re.findall(r'"([\w-]+)>=', project)
    listed = re.search(r"(?ms)^test = \[$(.*?)^\]", project)[1]
    test_tools = [need for need in re.findall('"(.*)"', listed) if not need.startswith("acro")]
    with_cec = [test for test in tests if test.startswith(NEED_CEC)] if tests else NEED_CEC
    others = [test for test in tests if test not in with_cec] if tests else ["tests"]
    # At first without `cec`, whose packages raise NumPy above our own lowest version.
    for extras, chosen, ignored in (EXTRAS, others, NEED_CEC), ([*EXTRAS, "cec"], with_cec, ()):
        if not chosen:
            continue
        lock = scratch / f"lowest-{len(extras)}.txt"
        resolve = [*UV, "pip", "compile", "--python", tools.parent, "--resolution=lowest-direct"]
        run(*resolve, *declared(extras), "--output-file", lock, cwd=scratch)
        pins = re.findall(rf"(?m)^(?:{'|'.join(bounded)})==\S+", lock.read_text("utf-8"))
        run(*UV, "pip", "install", "--python", tools.parent, wheel, *pins, *test_tools, cwd=scratch)
        skip = [f"--ignore={path}" for path in ignored]
        run(tools / "python", "-m", "pytest", "-q", *skip, *chosen, cwd=ROOT)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        built = build_wheel(scratch)
        match sys.argv[1:]:
            case []:
                check_wheel(built, scratch)
            case ["git"]:
                check_git(scratch)
            case ["newest", python]:
                check_wheel(built, scratch)
                check_git(scratch)
                check_newest(built, scratch, python)
            case ["lowest", python, *tests]:
                check_lowest(built, scratch, python, *tests)
            case _:
                sys.exit(__doc__)
