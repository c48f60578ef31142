# Each target makes what it needs in $(VENV). Choose an interpreter with PYTHON=python3.13.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DATA ?= glass_fibres

.PHONY: run test test-fallback lint docs notebooks benchmark

run: $(VENV)/with-core
	$(BIN)/pmlindley compare $(DATA)

test: $(VENV)/with-test
	$(BIN)/python -m pytest -n 2 --dist loadfile

test-fallback: $(VENV)/with-test
	PMLINDLEY_NATIVE=0 $(BIN)/python -m pytest -n 2 --dist loadfile -m fallback

lint: $(VENV)/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tests.import_circles

docs: $(VENV)/with-docs
	$(BIN)/sphinx-build -q -W --keep-going docs site

notebooks: $(VENV)/with-notebooks
	$(BIN)/python notebooks/execute.py $(NOTEBOOK_OPTIONS)

benchmark: $(VENV)/with-peers
	$(BIN)/python benchmarks/peers.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.$(if $(filter core,$*),,[$*])'
	touch $@
