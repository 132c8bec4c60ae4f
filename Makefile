PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell grep -rl --include='*.py' '^. distutils: language' sumo) $(shell find sumo -name '*.pxd')

.PHONY: run test lint clean

run: .venv/installed
	$(BIN)/sumo run french examples/french.txt

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The extra `draw` brings its own Graphviz. Where it has no wheel, the rest must still install.
.venv/installed: pyproject.toml setup.py $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --only-binary pygraphviz --editable '.[draw]' \
		|| $(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q sumo
	touch $@

.venv/installed-dev: pyproject.toml setup.py $(KERNELS) | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q sumo
	touch $@ .venv/installed

clean:
	rm -rf .venv build *.egg-info
	find sumo -name '*.so' -delete
