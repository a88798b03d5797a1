PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test proofs lint types bench mutation campaign kit verify-trials

demo: .venv/.installed
	$(BIN)/osd example forwarding-star | $(BIN)/osd run -

test: lint types
	$(BIN)/pytest -q -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: .venv/.installed-dev
	$(BIN)/mypy

proofs:
	$(MAKE) -C proofs_check/coq

bench: .venv/.installed
	$(BIN)/python -m benchmarks

mutation: .venv/.installed-dev
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "cosmic-ray>=8.4"
	$(BIN)/python -m tests.mutation

CASES ?= 1000000
campaign: .venv/.installed
	mkdir -p build
	OSD_CONTRACTS=off $(BIN)/osd search all --reading repaired --cases $(CASES) --ignore-known \
		--resume build/campaign.json --output build/counterexamples

kit: .venv/.installed-dev
	$(BIN)/python -m tests.osd_check.wrong.kit $(DIFF_OPTIONS)

verify-trials: .venv/.installed-dev
	OSD_CONTRACTS=off $(BIN)/python -m tests.osd_check.conformance.trials alarms 10000
	OSD_CONTRACTS=off $(BIN)/python -m tests.osd_check.conformance.trials exhaust 40

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/.installed
