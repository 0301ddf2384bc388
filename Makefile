# Each target sets up .venv by itself. To choose the interpreter: make test PYTHON=python3.13
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench

demo: .venv/has-base
	mkdir -p out
	$(BIN)/chancefront solve dominating-set examples/sensors/network.csv \
		--costs examples/sensors/costs.csv --at-least 100% \
		--confidence 0.95 --confidence 0.5 --confidence 0.9999 \
		--whole-front --time-limit 5 --seed 1 --out out/sensors.npz --report out/sensors.html

test: .venv/has-dev
	$(BIN)/python -m pytest -rs $(PYTEST_FLAGS)

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: .venv/has-bench
	$(BIN)/python -m benchmarks.peers

# pip's script is the last thing that venv makes, so a failed attempt is tried again.
$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-base: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
