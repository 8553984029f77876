# Needs only Python 3.11+ and make. Each target makes .venv on first use.
PYTHON ?= python3
JOBS ?= 2
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
SITE_SOURCES := _config.yml _toc.yml $(shell find notebooks stresskit data tools -type f \
	-not -path '*/__pycache__/*' -not -path '*/.ipynb_checkpoints/*' -not -name '* *')

.PHONY: book test lint lab student results model bench release-check

book: .venv/ready ## Fetch the public data, and build the site into _build/html.
	@$(BIN)/stresskit data fetch || echo "Building without it: those pages will use recorded results."
	$(BIN)/python -m tools.build --jobs $(JOBS)

test: lint _build/html/index.html ## Lint, types, unit tests, notebooks and browser tests.
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -n $(JOBS) --dist loadfile --nbval-lax tests notebooks

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lab: .venv/ready ## Open the notebooks in JupyterLab.
	$(BIN)/jupyter lab notebooks

student: .venv/ready ## Write the notebooks without solutions into _build/student, or OUT=folder.
	$(BIN)/python -m tools.student $(OUT)

results: .venv/ready ## Recompute data/results. ONLY=chapter or ONLY=chapter.analysis does a part.
	$(BIN)/python -m tools.results --jobs $(JOBS) $(ONLY)

model: .venv/ready ## Train the default model on the public lab sets.
	$(BIN)/stresskit train --out stresskit/training/default_model.json

bench: .venv/ready ## Measure speed and memory.
	@set -e; for script in tests/benchmarks/bench_*.py; do echo "== $$script"; $(BIN)/python $$script; done

release-check: .venv/ready ## What is too slow for CI.
	$(BIN)/pytest -q tests/release --release
	STRESSKIT_NO_CACHE=1 $(BIN)/python -m tools.results --check --jobs $(JOBS)

# The browser tests read the site. Tests never download, so this fetches nothing.
_build/html/index.html: .venv/ready $(SITE_SOURCES)
	$(BIN)/python -m tools.build --jobs $(JOBS)

.venv/ready: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "stresskit needs Python 3.11 or newer: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --no-compile -r requirements.lock
	-$(BIN)/python -m compileall -qq -j 0 .venv/lib  # pip would compile on one core.
	$(BIN)/python -m pip install --quiet --no-deps -e .
	touch $@
