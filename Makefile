PYTHON ?= $(shell python3.11 -c 'print("python3.11")' 2>/dev/null || echo python3)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo serve test lint bench validate openapi

demo: .venv/installed
	$(BIN)/cohortcast run examples/adherence-psa.yaml --out results

serve: .venv/installed
	$(BIN)/cohortcast serve

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses=2 --dist=worksteal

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
