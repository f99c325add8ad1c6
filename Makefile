PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

OLDEST_RAY := 2.49.0
LOWEST := $(VENV)-lowest

# The packages for the tests are installed without bytecode, so their first import must write it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-clusters test-lowest lint docs references

run: $(VENV)/.installed
	$(BIN)/pipeline run suite

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n 2 --dist loadfile -m 'not slow'

# The slow tests: clusters, Slurm, kills, remote folders, the wheel, the notebook, the browser and the oldest Ray that we
# accept. Those that need root or the packages in .ci/run are skipped without them.
test-clusters: $(VENV)/.installed-dev $(VENV)/oldest-ray/.installed-$(OLDEST_RAY)
	$(BIN)/pytest -n 2 --dist worksteal -m slow --durations 10

# A quick check on the lowest version of each dependency that pyproject.toml allows. Those have wheels for Python 3.11.
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/pytest -q --disable-warnings -p no:cacheprovider tests/lowest_check.py tests/solvers/test_compile_shortcuts.py

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# This builds the manual in site/, and fails on a broken link or anchor.
docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build

references: $(VENV)/.installed-dev
	$(BIN)/python -m tools.references

$(VENV)/oldest-ray/.installed-$(OLDEST_RAY): | $(BIN)/pip
	rm -rf $(@D)
	$(BIN)/pip install -q --no-compile --no-deps --target $(@D) ray==$(OLDEST_RAY)
	touch $@

# The package is built in a folder of links, so that this can run while the other environment is being installed.
$(LOWEST)/.installed: pyproject.toml setup.py
	$(PYTHON) -m venv --clear $(LOWEST)
	mkdir $(LOWEST)/source
	for name in pyproject.toml setup.py README.md LICENSE _knapsack_launcher.py pipeline solvers datasets; do \
		ln -s "$(CURDIR)/$$name" $(LOWEST)/source; done
	$(PYTHON) tests/lowest_versions.py > $(LOWEST)/requirements.txt
	$(LOWEST)/bin/pip install -q --no-compile -r $(LOWEST)/requirements.txt -e $(LOWEST)/source pytest hypothesis
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml setup.py constraints.txt | $(BIN)/pip
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/.installed-dev: pyproject.toml setup.py constraints.txt | $(BIN)/pip
	$(BIN)/pip install -q --no-compile -c constraints.txt -e '.[peers,cluster,s3,docs,dev]'
	touch $@ $(VENV)/.installed
