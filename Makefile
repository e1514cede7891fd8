# Every target sets up what it needs in .venv. Only Python 3.11 or later must be installed.
# `eslint` alone needs Node.js, and installs Debian's if there is none.
PYTHON ?= python3
VENV ?= .venv
PYTEST_FLAGS ?= -n 2 --dist worksteal

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
STAGES := synth place simulate verify
CODE := .ci lifesynth $(STAGES) benchmarks examples tests
SHAPE ?= build/installed
REGRESS := $(BIN)/lifesynth regress examples --baseline examples/baseline.json --jobs 2 \
	--exclude computer --exclude pico --exclude scribble.v \
	--exclude ram.v --exclude wall_clock.v --exclude decimal_adder.v
# These stand apart because `call` would split them at their commas.
SUM_DIGITS := tens,units
CLOCK_DIGITS := hour_tens,hour_units,minute_tens,minute_units
exhibit = $(BIN)/lifesynth flow examples/$1.v $2 -o build/gallery && \
	$(BIN)/lifesynth view build/gallery/$1.rle -o build/gallery/$1.lua

# ESLint 9 is the last that runs on Debian 12's Node.js. The date pins what these depend on.
NPM_PINS := --before 2026-11-02 eslint@9.39.5 @eslint/js@9.39.5 eslint-scope@8.4.0 espree@10.4.0 \
	globals@17.14.0
NPM ?= build/npm

.PHONY: demo gallery test lint eslint style types imports shape regress baseline floors \
	constraints clean

demo: $(VENV)/.run
	$(BIN)/lifesynth flow examples/adder.bool

# The examples with lamps, digits and a screen, each as a pattern, a page and a script for Golly.
gallery: $(VENV)/.run
	@command -v yosys >/dev/null || $(INSTALL) -e ".[verilog]"
	$(call exhibit,traffic_light,--panel)
	$(call exhibit,counter4,--panel --display count=hex)
	$(call exhibit,decimal_adder,--panel --display $(SUM_DIGITS)=hex)
	$(call exhibit,wall_clock,--display $(CLOCK_DIGITS)=hex)
	$(call exhibit,scribble,--display frame=screen)

test: $(VENV)/.dev
	$(BIN)/python -m pytest $(PYTEST_FLAGS)

lint: style types imports

style: $(VENV)/.dev
	$(BIN)/ruff check $(CODE)
	$(BIN)/ruff format --check $(CODE)

types: $(VENV)/.dev shape
	cd $(SHAPE) && $(abspath $(BIN))/mypy --cache-dir $(abspath .mypy_cache) .

imports: $(VENV)/.dev shape
	cd $(SHAPE) && $(abspath $(BIN))/lint-imports --no-cache --no-logo

eslint: $(NPM)/.installed
	NODE_PATH=$(abspath $(NPM))/node_modules $(NPM)/node_modules/.bin/eslint \
		--config .ci/eslint.config.js --max-warnings 0 .

# mypy and import-linter cannot follow the mapping of the stage folders into the package,
# so they check a copy that has the installed shape.
shape:
	rm -rf $(SHAPE)
	mkdir -p $(SHAPE)
	cp -Rp lifesynth benchmarks examples/plugin/*.py examples/pico/run.py pyproject.toml $(SHAPE)
	cp -Rp $(STAGES) $(SHAPE)/lifesynth

regress: $(VENV)/.dev
	$(REGRESS) --junit build/regress.xml --markdown build/regress.md

baseline: $(VENV)/.dev
	$(REGRESS) --update

# The tests again, with the oldest releases that pyproject.toml allows.
floors:
	$(PYTHON) -m venv --clear build/floors
	$(PYTHON) .ci/floors.py > build/floors/floors.txt
	build/floors/bin/python -m pip install --quiet -r build/floors/floors.txt -e .
	NUMBA_CACHE_DIR=$(abspath build/floors/numba) build/floors/bin/python -m pytest $(PYTEST_FLAGS)

# Pin the newest releases that pyproject.toml allows.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet -e ".[dev,dask]"
	echo "# The releases that CI tests. Written by 'make constraints'." > constraints.txt
	build/pins/bin/python -m pip list --format=freeze --exclude-editable --exclude pip \
		>> constraints.txt

clean:
	rm -rf build dist .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"lifesynth needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev,dask]"
	@touch $@ $(VENV)/.run

$(NPM)/.installed: Makefile
	.ci/apt npm:npm
	npm install --prefix $(NPM) --no-save --no-audit --no-fund --ignore-scripts --loglevel error \
		$(NPM_PINS)
	@touch $@
