# Each target sets up what it needs in .venv, at the versions pinned in requirements.txt.
PYTHON ?= $(shell command -v python3.11 || command -v python3)
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH)
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
INSTALL := $(PIP) --constraint requirements.txt
# Nothing is compiled. Snakemake's connection-pool is plain Python, but has no wheel.
WHEELS := --only-binary :all: --no-binary connection-pool

.PHONY: help install demo test docs lint format test-compile test-install test-floors test-cluster bench bench-quick schema pins

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1:/p' Makefile | awk -F: '{printf "make %-13s %s\n", $$1, $$2}'

install: $(VENV)/.installed ## install anchorrep into .venv

demo: $(VENV)/.installed ## simulate a study in demo/ and analyse it
	$(BIN)/anchorrep demo

test: $(VENV)/.installed-dev ## run the tests on all cores
	$(BIN)/python -m compileall -q src
	$(BIN)/python -c "import anchorrep.solver.kernels.compile as c; c.ensure_compiled(); c.compiled_find_dips()"
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal

docs: $(VENV)/.installed-dev ## build the manual as a site, in build/docs; a broken link fails it
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs . build/docs
	@echo "Open build/docs/index.html"

lint: $(VENV)/.installed-dev ## check style, types, the layers and the workflow
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

format: $(VENV)/.installed-dev ## format the code and the workflow
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

test-compile: $(VENV)/.installed-dev ## compile the solver afresh: for other CPUs, and over a damaged cache
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -m cold --numprocesses auto --maxprocesses 4 tests/solver/test_compile.py

test-install: $(VENV)/.installed-dev ## run the manual's commands from a wheel, and from a git URL of the last commit
	bash tests/install/check.sh

test-floors: $(VENV)/.installed-dev ## run the tests at the oldest versions that pyproject.toml allows
	bash tests/install/floors.sh --numprocesses auto --maxprocesses 8 --dist worksteal

test-cluster: $(VENV)/.installed ## run a study on a one-node Slurm (as root, on a disposable Debian machine)
	bash tests/cluster/check.sh

bench: $(VENV)/.installed ## time the solver beside its peers
	bash benchmarks/run.sh

bench-quick: $(VENV)/.installed ## the largest workloads and the paper's, beside glmnet alone, in five minutes
	bash benchmarks/run.sh --only brca large paper --targets 1

schema: $(VENV)/.installed ## rewrite workflow/schemas/ from the config's classes
	$(BIN)/python -c "import yaml, anchorrep.config as c; print(yaml.safe_dump(c.json_schema(), sort_keys=False), end='')" \
		> workflow/schemas/config.schema.yaml

pins: ## pin the newest versions that pyproject.toml allows
	$(PYTHON) -m venv --clear .venv-pins
	.venv-pins/bin/python -m pip install --quiet --editable ".[dev]"
	.venv-pins/bin/python -m pip freeze --exclude-editable > requirements.txt
	rm -r .venv-pins

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing into $(VENV), which takes a minute or two."
	$(INSTALL) $(WHEELS) --editable . || { \
		echo "The pinned versions did not install. Trying the newest that have wheels for this machine."; \
		$(PIP) $(WHEELS) --editable .; }
	@touch $@

$(VENV)/.installed-dev: pyproject.toml requirements.txt | $(BIN)/python
	@echo "Installing into $(VENV), which takes a minute or two."
	$(INSTALL) --editable ".[dev]"
	@touch $@ $(VENV)/.installed
