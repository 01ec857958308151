PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PACKAGES := analytical cases sim validation cli

.PHONY: demo explore test test-browser test-install test-lowest lint

demo: .venv/installed
	$(BIN)/stopesim run benchmark --cross-check --out results/benchmark
	$(BIN)/stopesim run zheng-plaxis --cross-check --out results/zheng-plaxis

explore: .venv/installed
	@$(BIN)/stopesim explore

test: .venv/installed
	$(BIN)/pytest -q -n 2

# Finds Chromium, Chrome or Edge, or else installs Playwright's own browser.
test-browser: .venv/installed
	$(BIN)/pip install --quiet playwright
	$(BIN)/python tests/browser/check_slider.py
	$(BIN)/python tests/browser/check_explore.py

# The wheel and this commit's git URL, each in a new environment with its libraries fetched afresh.
test-install: .venv/installed
	$(BIN)/python tests/package/check_install.py

# The oldest libraries that pyproject.toml allows.
test-lowest: .venv/installed
	$(BIN)/python tests/package/check_lowest.py

# The folders install as stopesim and stopesim.*, so mypy reads them through links laid out that way.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf .venv/typing/stopesim && mkdir -p .venv/typing/stopesim
	ln -s $(abspath $(PACKAGES) $(wildcard api/*.py)) .venv/typing/stopesim
	cd .venv/typing && $(BIN)/mypy --config-file $(CURDIR)/pyproject.toml -p stopesim

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
