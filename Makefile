PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell grep -rl --include='*.py' '^. distutils: language' sumo) $(shell find sumo -name '*.pxd')
# The kernels are compiled before pip installs Sumo, since pip would hide their progress.
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check
EDITABLE := $(INSTALL) --no-build-isolation --editable

.PHONY: run test lint site clean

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
	rm -rf .venv build *.egg-info
	find sumo -name '*.so' -delete
