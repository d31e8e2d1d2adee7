PYTHON ?= python3
# GENUSFOLD_DATA is a folder of other people's data, which docs/accuracy.md describes.
REFERENCE ?= $(GENUSFOLD_DATA)/reference
BIN := .venv/bin

# The sequence reaches the program through the environment, so neither make nor the shell reads it.
override SEQ := $(value SEQ)
export SEQ
MAKEOVERRIDES :=

.PHONY: predict serve test docs lint benchmark accuracy fit

predict: .venv/installed
	@test -n "$$SEQ$(findstring --alignment,$(ARGS))" || { echo 'usage: make predict SEQ=<sequence or file> [ARGS="<options>"]' >&2; exit 2; }
	@$(BIN)/genusfold predict $(ARGS) -- "$$SEQ"

serve: .venv/installed-web
	@$(BIN)/genusfold serve $(ARGS)

test: .venv/installed-test
	@$(BIN)/python -m tests.compile
	$(BIN)/pytest -q -n auto --maxprocesses 4 $(ARGS)

docs: .venv/installed-docs
	$(BIN)/sphinx-build -q -W --keep-going -E docs build/docs
	@echo "The manual is at build/docs/index.html." >&2

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: .venv/installed-benchmark
	$(BIN)/python -m benchmarks "$(REFERENCE)" $(ARGS)

accuracy: .venv/installed-fit
	$(BIN)/python -m fitting.accuracy "$(REFERENCE)" $(ARGS)

fit: .venv/installed-fit
	$(BIN)/python -m fitting "$(REFERENCE)" $(ARGS)

.venv/installed: setup.cfg
	@echo "Installing genusfold into .venv, which takes a minute or two, once." >&2
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable . >&2
	@$(BIN)/python -m compileall -q assembler energy genusfold
	@touch $@

.venv/installed-%: .venv/installed
	@echo "Installing the $* extra, once." >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]" >&2
	@touch $@
