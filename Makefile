PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
INSTALLED := .venv/installed

COMPILED := build/compiled
PACKAGED := README.md pyproject.toml setup.py accounts bulletins chxportal core engine gateway market mtp surveillance static templates

.PHONY: install demo test test-compiled test-installed test-production test-release chaos bench check pins

install: $(INSTALLED)

$(INSTALLED): requirements.txt
	$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "CHX Portal needs Python 3.11. Name it: make PYTHON=/path/to/python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	touch $@

# Options go in ARGS: make demo ARGS="--port 8001"
demo: $(INSTALLED)
	@exec $(BIN)/python manage.py demo $(ARGS)

test: $(INSTALLED)
	$(BIN)/python -m pytest --quiet --numprocesses=2 --dist=loadfile $(ARGS)

KILLS ?= 200
chaos: $(INSTALLED)
	CHX_KILLS=$(KILLS) $(BIN)/python -m pytest --quiet tests/chaos $(ARGS)

# The package as pip builds it, from a copy, so that nothing compiled or stale is left among the sources.
$(COMPILED): $(INSTALLED) $(shell find $(PACKAGED) -type f -not -name '*.pyc')
	rm -rf $@ build/source
	mkdir -p build/source
	cp -R $(PACKAGED) build/source
	$(BIN)/python -m pip install --quiet --no-deps --target $@ ./build/source
	cd $@ && ../../$(BIN)/python -m engine --version

# The engine is imported first, before pytest puts the checkout's own at the head of the path.
test-compiled: $(COMPILED)
	PYTHONPATH=$(abspath $(COMPILED)) CHX_REQUIRE_COMPILED=1 $(BIN)/python -P \
		-c 'import engine, pytest; raise SystemExit(pytest.console_main())' --quiet tests/engine $(ARGS)

# It installs the last commit, and not the working files.
test-installed: $(INSTALLED)
	$(BIN)/python -m pytest --quiet tests/installed $(ARGS)

# It starts PgBouncer, Redis, nginx and a mail server on loopback, and needs promtool.
test-production: $(INSTALLED)
	$(BIN)/python -m pytest --quiet --numprocesses=2 --dist=loadfile tests/production $(ARGS)

# It runs each released commit from the repository's history, and then the working files on its data.
test-release: $(INSTALLED)
	$(BIN)/python -m pytest --quiet tests/release $(ARGS)

bench: $(COMPILED)
	$(BIN)/python -m pip install --quiet --requirement benchmarks/requirements.txt
	PYTHONPATH=$(abspath $(COMPILED)):. $(BIN)/python -P -m benchmarks $(ARGS)

check: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --strict --package engine
	$(BIN)/lint-imports
	DATABASE_URL=sqlite://:memory: $(BIN)/python manage.py makemigrations --check --dry-run

# Needs uv. Run it after changing the dependencies in pyproject.toml.
pins:
	uv pip compile pyproject.toml --extra dev --python-version 3.11 --no-header --no-annotate --quiet -o requirements.txt
