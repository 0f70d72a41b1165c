PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Rolandic needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
ifdef PYTHONDONTWRITEBYTECODE # otherwise Python compiles what it imports, which is much less
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests?/' .venv/lib backend frontend questionnaires workers
endif
	touch $@

demo: install
	$(BIN)/rolandic serve --demo --data-dir rolandic-demo

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: install
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
