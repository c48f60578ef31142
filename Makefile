# Each target makes what it needs in $(VENV). Choose an interpreter with PYTHON=python3.13.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DATA ?= glass_fibres
PIP_OPTIONS ?=

.PHONY: run test test-fallback lint docs notebooks figure benchmark

run: $(VENV)/with-core
	$(BIN)/pmlindley compare $(DATA) --seed 1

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
	@echo "The manual is built. Open site/index.html."

notebooks: $(VENV)/with-notebooks
	$(BIN)/python notebooks/execute.py $(NOTEBOOK_OPTIONS)

figure: $(VENV)/with-core
	$(BIN)/python docs/figure.py
	$(BIN)/python docs/readme_table.py

benchmark: $(VENV)/with-peers
	$(BIN)/python benchmarks/peers.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "pmlindley needs Python 3.11 or later. Name one, as in: make PYTHON=python3.13"; exit 1; }
	@echo "Making a virtual environment in $(VENV)."
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	@echo "Installing pmlindley, PyMC and what they need into $(VENV). The first time takes a few minutes."
	$(BIN)/python -m pip install $(PIP_OPTIONS) --editable '.$(if $(filter core,$*),,[$*])'
	@touch $@
