PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test proofs lint types bench mutation campaign kit verify-trials optimum-trials test-lowest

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
	$(BIN)/python -m tests.benchmarks

mutation: .venv/.installed-dev
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "cosmic-ray>=8.4"
	$(BIN)/python -m tests.mutation

CASES ?= 1000000
campaign: .venv/.installed
	mkdir -p build
	OSD_CONTRACTS=off $(BIN)/osd search all --reading memoryless --cases $(CASES) --ignore-known \
		--resume build/campaign.json --output build/counterexamples

kit: .venv/.installed-dev
	$(BIN)/python -m tests.osd_check.wrong.kit $(DIFF_OPTIONS)

verify-trials: .venv/.installed-dev
	OSD_CONTRACTS=off $(BIN)/python -m tests.osd_check.conformance.trials alarms 10000
	OSD_CONTRACTS=off $(BIN)/python -m tests.osd_check.conformance.trials exhaust 40

optimum-trials: .venv/.installed-dev
	OSD_CONTRACTS=off $(BIN)/python -m tests.osd_check.optimum.compare

# The tests on the lowest versions that pyproject.toml allows, in an environment of their own.
LOWEST := build/lowest
TESTS ?= -n auto
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m tests.lowest > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(LOWEST)/pins.txt --editable ".[dev]"
	$(LOWEST)/bin/pytest -q $(TESTS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/.installed
