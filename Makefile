PYTHON ?= python3
SUITE ?= paper
DATA ?= ../shared/data
LIMIT ?= 60
BIN := .venv/bin
READY := .venv/.ready
# Without an explicit PYTHON, .venv keeps the interpreter that it was made with.
STALE := $(shell .ci/why-stale .venv $(if $(filter-out file,$(origin PYTHON)),$(PYTHON)))
PYTEST := $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: experiments core quick full large hard literature public publish best-known check test test-other-cbc test-oldest test-newest constraints lint bench docs gallery install stale

experiments: $(READY)
	$(BIN)/stochmatroid compile graphic linear
	$(BIN)/stochmatroid run paper --out results/paper

core: $(READY)
	$(BIN)/stochmatroid compile graphic linear
	$(BIN)/stochmatroid run core --out results/core

quick full large hard literature: $(READY)
	$(BIN)/stochmatroid run $@ --out results/$@

public: $(READY)
	$(BIN)/stochmatroid run public --data "$(DATA)" --out results/public

# Replaces the tracked results of SUITE with your last run of it.
publish: $(READY)
	$(BIN)/stochmatroid report results/$(SUITE) > /dev/null
	rm -rf results/published/$(SUITE)
	cp -R results/$(SUITE) results/published/$(SUITE)
	rm -f results/published/$(SUITE)/store.sqlite*

# From the output folder FROM, or else from runs of LIMIT seconds on each open instance.
best-known: $(READY)
	$(BIN)/python -m benchmarks.best_known $(LIMIT) $(if $(FROM),"$(FROM)")

check: lint
	$(BIN)/stochmatroid compile
	$(PYTEST) -m "not slow"

test: $(READY)
	$(BIN)/stochmatroid compile
	$(PYTEST)

# PuLP brings one CBC for Python 3.11 and another for later ones.
test-other-cbc: $(READY)
	.ci/other-cbc

test-oldest: RESOLUTION := lowest-direct
test-newest: RESOLUTION := highest
test-oldest test-newest:
	test -z "$$(.ci/why-stale .venv-$@ $(PYTHON))" || rm -rf .venv-$@
	$(PYTHON) -m venv .venv-$@
	.venv-$@/bin/python -m pip install --quiet uv
	.venv-$@/bin/uv pip install --quiet --python .venv-$@ --upgrade --resolution $(RESOLUTION) --editable ".[dev]"
	.venv-$@/bin/stochmatroid compile
	.venv-$@/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal

# It keeps the pinned versions where it can. For the newest, add UPGRADE=--upgrade.
constraints: $(READY)
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --extra docs --no-header --no-annotate $(UPGRADE) pyproject.toml --output-file constraints.txt

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(READY)
	$(BIN)/python -m benchmarks $(ONLY)

docs: .venv/.docs-ready
	$(BIN)/python -m sphinx --fail-on-warning --fresh-env --quiet docs docs/_build/html

.venv/.docs-ready: $(READY)
	.ci/install $(PYTHON) .venv --editable ".[docs]"
	touch $@

gallery: $(READY)
	$(BIN)/python docs/gallery.py

install: $(READY)
	$(BIN)/stochmatroid compile
	@echo "Ready. To put stochmatroid on your PATH: source $(BIN)/activate"

$(READY): pyproject.toml constraints.txt $(if $(STALE),stale)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(if $(STALE),@echo "Rebuilding .venv: $(STALE)." && rm -rf .venv)
	.ci/install $(PYTHON) .venv --editable ".[dev]"
	touch $@
