PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --config-settings editable_mode=strict --editable
SOURCES := $(sort $(shell find core plugins -type f -not -path '*/__pycache__/*'))

.PHONY: demo test lint install dev clean FORCE

demo: install
	$(BIN)/bucketcut solve instances/crane-100.json

test: lint
	$(BIN)/pytest --numprocesses 2

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p bucketcut
	$(BIN)/lint-imports --no-cache

install: .venv/installed
dev: .venv/installed-dev

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# A strict editable install links each file, so it is redone whenever the list of files changes.
.venv/sources: FORCE | $(BIN)/pip
	@echo '$(SOURCES)' | cmp -s - $@ || echo '$(SOURCES)' > $@

.venv/installed: pyproject.toml .venv/sources
	$(INSTALL) .
	@rm -rf *.egg-info
	@touch $@

.venv/installed-dev: pyproject.toml .venv/sources
	$(INSTALL) '.[dev]'
	@rm -rf *.egg-info
	@touch $@ .venv/installed
