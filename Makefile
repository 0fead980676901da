PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
# Each of these files records that a set of packages is in .venv.
PRODUCT := .venv/has-product
TOOLS := .venv/has-tools

# Or each of the many processes in a demo or a test would compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

COMPILED := build/compiled
PACKAGED := README.md pyproject.toml setup.py accounts bulletins chxportal core engine feed gateway market mtp surveillance webhooks static templates

.PHONY: install demo test test-fast test-compiled test-installed test-production test-release chaos bench check format pins

# The product and the development tools. Every other target installs what it needs by itself.
install: $(TOOLS)

$(PRODUCT): requirements.txt
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "CHX Portal needs Python 3.11. Name it: make PYTHON=/path/to/python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	touch $@

$(TOOLS): $(PRODUCT) requirements-dev.txt
	$(BIN)/python -m pip install --quiet --requirement requirements-dev.txt
	touch $@

# Options go in ARGS: make demo ARGS="--port 8001"
demo: $(PRODUCT)
	@exec $(BIN)/python manage.py demo $(ARGS)

# ARGS go to pytest: make test ARGS="tests/mtp -k disable". tests/scheduling.py chooses the number of workers.
PYTEST := $(BIN)/python -m pytest --quiet
IN_PARALLEL := --numprocesses=auto --dist=loadfile
test: $(TOOLS)
	$(PYTEST) $(IN_PARALLEL) $(ARGS)

# The tests that need no browser, server or other process, and take less than a second or so.
test-fast: $(TOOLS)
	$(PYTEST) $(IN_PARALLEL) -m "not slow" $(ARGS)

KILLS ?= 200
chaos: $(TOOLS)
	CHX_KILLS=$(KILLS) $(PYTEST) tests/chaos $(ARGS)

# The package as pip builds it, from a copy, so that nothing compiled or stale is left among the sources.
$(COMPILED): $(TOOLS) $(shell find $(PACKAGED) -type f -not -path '*/__pycache__/*')
	rm -rf $@ build/source
	mkdir -p build/source
	tar -cf - --exclude=__pycache__ $(PACKAGED) | tar -xf - -C build/source
	$(BIN)/python -m pip install --quiet --no-deps --target $@ ./build/source
	cd $@ && ../../$(BIN)/python -m engine --version

# The engine is imported first, before pytest puts the checkout's own at the head of the path.
test-compiled: $(COMPILED)
	cd $(COMPILED) && ../../$(BIN)/python -c \
		'import engine, sys; sys.exit(0 if engine.COMPILED else "The engine in $(COMPILED) is not compiled.")'
	PYTHONPATH=$(abspath $(COMPILED)) CHX_REQUIRE_COMPILED=1 $(BIN)/python -P \
		-c 'import engine, pytest; raise SystemExit(pytest.main())' --quiet tests/engine $(ARGS)

# It installs the last commit, and not the working files.
test-installed: $(TOOLS)
	$(PYTEST) tests/installed $(ARGS)

# It starts PgBouncer, Redis, nginx and a mail server on loopback, and needs promtool.
test-production: $(TOOLS)
	$(PYTEST) --numprocesses=2 --dist=loadfile tests/production $(ARGS)

# It runs each released commit from the repository's history, and then the working files on its data.
test-release: $(TOOLS)
	$(PYTEST) tests/release $(ARGS)

bench: $(COMPILED)
	$(BIN)/python -m pip install --quiet --requirement benchmarks/requirements.txt
	PYTHONPATH=$(abspath $(COMPILED)):. $(BIN)/python -P -m benchmarks $(ARGS)

DENO := DENO_NO_UPDATE_CHECK=1 $(BIN)/deno
FORMAT_STATIC := $(DENO) fmt --line-width 120
FORMAT_TEMPLATES := $(BIN)/djangofmt --indent-width 2

check: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --strict --package engine
	$(BIN)/lint-imports
	DATABASE_URL=sqlite://:memory: $(BIN)/python manage.py makemigrations --check --dry-run
	$(FORMAT_TEMPLATES) --check templates
	$(BIN)/djlint templates
	$(FORMAT_STATIC) --check static
	$(DENO) lint static
	$(BIN)/python .ci/parse_stylesheets.py static/*.css

format: $(TOOLS)
	$(BIN)/ruff check --select I --fix-only .
	$(BIN)/ruff format .
	$(FORMAT_TEMPLATES) templates
	$(FORMAT_STATIC) static

# Needs uv. Run it after changing the dependencies in pyproject.toml. A pin that still fits is kept.
PIN := uv pip compile pyproject.toml --python-version 3.11 --no-header --no-annotate --quiet
pins:
	$(PIN) --output-file requirements.txt
	$(PIN) --extra dev --constraint requirements.txt --output-file requirements-dev.txt
	tools=$$(grep -vxFf requirements.txt requirements-dev.txt) && \
		printf '%s\n' '-r requirements.txt' "$$tools" >requirements-dev.txt
