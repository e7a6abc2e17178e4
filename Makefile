# Each target sets up what it needs in a local virtual environment.
PYTHON ?= python3
OLDEST ?= python3.10
NEWEST ?= python3.13
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint bench test-package test-ray

demo: .venv/.demo
	.venv/$(BIN)/python examples/demo.py

test: .venv/.test
	.venv/$(BIN)/python -m pytest -n auto

lint: .venv/.test .venv/.lint
	.venv/$(BIN)/ruff check
	.venv/$(BIN)/ruff format --check
	.venv/$(BIN)/mypy
	.venv/$(BIN)/lint-imports

test-package:
	$(PYTHON) -m venv .venv-package
	.venv-package/$(BIN)/python -m pip install --quiet uv
	.venv-package/$(BIN)/python tests/check_package.py $(OLDEST) $(NEWEST)

# Ray is large, so it shares an environment with the oldest Optuna, apart from the other tests.
test-ray:
	$(PYTHON) -m venv .venv-ray
	.venv-ray/$(BIN)/python -m pip install --quiet --editable . optuna==4.8.0 "ray[tune]" \
		hypothesis pytest scikit-learn
	.venv-ray/$(BIN)/python -m pytest tests/optuna_sampler -k "not test_examples or ray_tune"

# NGOpt needs an older NumPy, so the races have an environment of their own.
bench: .venv-bench/.bench
	.venv-bench/$(BIN)/python benchmarks/race.py
	.venv-bench/$(BIN)/python benchmarks/speed.py

.venv/.%: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

.venv-bench/.bench: pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@
