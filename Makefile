PYTHON ?= python3
# The Pythons to make wheels for, such as "python3.11 python3.12 python3.13"
PYTHONS ?= $(PYTHON)
# How many kernels to compile at once for a wheel; 0 is one for each core.
JOBS ?= 0
BIN := .venv/bin
KERNELS := $(shell grep -rl --include='*.py' '^. distutils: language' sumo) $(shell find sumo -name '*.pxd')
# The kernels are compiled before pip installs Sumo, since pip would hide their progress.
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check
EDITABLE := $(INSTALL) --no-build-isolation --editable

.PHONY: run test lint site wheels check-wheels clean

run: .venv/compiled .venv/installed
	@echo "Analysing examples/french.txt. The first run compiles the French grammar."
	$(BIN)/sumo run french examples/french.txt

test: .venv/compiled .venv/installed-dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/compiled .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

site: .venv/compiled .venv/installed-dev
	$(BIN)/mkdocs build --strict

wheels: build/wheel-tools/installed
	rm -f dist/sumo_segmenter-*
	build/wheel-tools/bin/python wheels/make_wheels.py --jobs $(JOBS) $(PYTHONS)

check-wheels: build/wheel-tools/installed
	build/wheel-tools/bin/python wheels/check_wheels.py $(PYTHONS)

build/wheel-tools/installed: pyproject.toml
	@$(PYTHON) -m venv $(@D)
	@$(@D)/bin/python -m pip install --quiet --disable-pip-version-check 'pip>=25.1'
	@$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --group wheels
	@touch $@

.venv/build-tools:
	@echo "Creating .venv, with Cython and setuptools."
	@$(PYTHON) -m venv .venv
	@$(INSTALL) $$($(BIN)/python -c "import tomllib; \
		print(*tomllib.load(open('pyproject.toml', 'rb'))['build-system']['requires'])")
	@touch $@

.venv/compiled: setup.py $(KERNELS) .venv/build-tools
	@echo "Compiling the kernels. Later builds compile only those that have changed."
	@$(BIN)/python setup.py --quiet build_ext --inplace
	@$(BIN)/python -m compileall -q sumo
	@touch $@

# The extra `draw` brings its own Graphviz. Where it has no wheel, the rest must still install.
.venv/installed: pyproject.toml | .venv/compiled
	@echo "Installing Sumo and the packages that it needs."
	@$(EDITABLE) '.[draw]' --only-binary pygraphviz || $(EDITABLE) .
	@touch $@

.venv/installed-dev: pyproject.toml | .venv/compiled
	@echo "Installing Sumo with all its extras, and the test tools."
	@$(EDITABLE) '.[dev]'
	@touch $@ .venv/installed

clean:
	rm -rf .venv build dist *.egg-info
	find sumo -name '*.so' -delete
