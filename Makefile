PYTHON ?= $(shell python3.11 -c 'print("python3.11")' 2>/dev/null || echo python3)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := $(BIN)/pytest --numprocesses=2 --dist=worksteal

.PHONY: demo serve test test-core test-slow lint bench validate openapi

demo: .venv/installed
	$(BIN)/cohortcast run examples/adherence-psa.yaml --private-service --out results

serve: .venv/installed
	$(BIN)/cohortcast serve

test: .venv/compiled
	$(PYTEST) -m 'not slow'

test-core: .venv/compiled
	$(PYTEST) -m 'not slow and not service' tests/model_core

test-slow: .venv/compiled
	$(PYTEST) -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/installed-dev
	@$(INSTALL) -e '.[bench]'
	@$(BIN)/python -m benchmarks $(ONLY)

validate: .venv/installed
	$(BIN)/python -m validation

openapi: .venv/installed
	$(BIN)/python -m service.api.app > openapi/openapi.json
	$(BIN)/python -m cohortcast.schema > cohortcast/scenario.schema.json

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Cohortcast in .venv"
	@$(INSTALL) -e .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Cohortcast and its test tools in .venv"
	@$(INSTALL) -e '.[dev]'
	@touch $@ .venv/installed

# Once and side by side, or each test process would compile the models' loops for itself.
.venv/compiled: .venv/installed-dev $(wildcard model_core/models/*.py model_core/models/*/*.py)
	@echo select-company-a self-testing-1m workplace-mining \
	| xargs -n 1 -P 2 $(BIN)/python -c "import sys, model_core; model_core.run(sys.argv[1])"
	@touch $@
