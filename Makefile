# Each target sets up what it needs in a local virtual environment.
PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint bench test-oldest test-newest test-ray

demo: .venv/.demo
	.venv/$(BIN)/python examples/demo.py

test: .venv/.test
	.venv/$(BIN)/python -m pytest -n auto

lint: .venv/.test .venv/.lint
	.venv/$(BIN)/ruff check
	.venv/$(BIN)/ruff format --check
	.venv/$(BIN)/mypy
	.venv/$(BIN)/lint-imports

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
