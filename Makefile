# Each target sets up what it needs in a local virtual environment.
PYTHON ?= python3
OLDEST ?= python3.10
NEWEST ?= python3.13
TORCH ?= torch
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint bench reproduce test-wheel test-package test-lowest test-ray test-recipes

demo: .venv/.demo
	.venv/$(BIN)/python examples/demo.py

test: .venv/.test
	.venv/$(BIN)/python -m pytest -n auto

lint: .venv/.test .venv/.lint
	.venv/$(BIN)/ruff check
	.venv/$(BIN)/ruff format --check
	.venv/$(BIN)/mypy
	.venv/$(BIN)/lint-imports

test-wheel: .venv/.package
	.venv/$(BIN)/python tests/check_package.py

test-package: .venv/.package
	.venv/$(BIN)/python tests/check_package.py newest $(NEWEST)

test-lowest: .venv/.package
	.venv/$(BIN)/python tests/check_package.py lowest $(OLDEST) $(TESTS)

# Ray is large, so it shares an environment with the oldest Optuna, apart from the other tests.
test-ray:
	$(PYTHON) -m venv .venv-ray
	.venv-ray/$(BIN)/python -m pip install --quiet --editable . optuna==4.8.0 "ray[tune]" \
		grpcio hypothesis protobuf pytest scikit-learn
	.venv-ray/$(BIN)/python -m pytest tests/optuna_sampler \
		-k "ray_tune or not (test_examples or boosted_trees)"

test-recipes:
	$(PYTHON) -m venv .venv-recipes
	.venv-recipes/$(BIN)/python -m pip install --quiet --editable ".[optuna]" $(TORCH) accelerate \
		lightning mlflow optuna-integration "ray[tune]" transformers
	.venv-recipes/$(BIN)/python tests/check_recipes.py

# The peers are large, so the benchmarks have an environment of their own.
bench: .venv-bench/.bench
	.venv-bench/$(BIN)/python benchmarks/race.py --pictures docs/images
	for script in parts traps mixture speed optuna_long_study optuna_queries search_cv \
		campaign_commands campaign_checkpoints run_overhead; do .venv-bench/$(BIN)/python benchmarks/$$script.py || exit; done

reproduce: .venv/.cec
	.venv/$(BIN)/acro bench paper --runs 5 --out results/paper-30d
	.venv/$(BIN)/python benchmarks/reproduction.py results/paper-30d
	.venv/$(BIN)/acro bench paper --functions 1,4,8,16 --variants auto,ACRO/BP,CRO/BP,CRO/D \
		--runs 3 --out results/beside-auto
	cp results/beside-auto/convergence.png docs/images/cec-convergence.png
	.venv/$(BIN)/python benchmarks/adaptation.py

.venv/.package:
	$(PYTHON) -m venv .venv
	.venv/$(BIN)/python -m pip install --quiet uv
	touch $@

.venv/.%: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

.venv-bench/.bench: pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@
