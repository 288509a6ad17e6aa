# Each target sets up .venv when it must. Paths stay relative, so the folder's name may hold spaces.
PYTHON ?= python3
RUN := .venv/bin/python -m
export PYTHONUTF8 := 1

.PHONY: book verify lab test lint bench clean

book: .venv/book.installed
	.venv/bin/jupyter-book build . -W -n --keep-going

verify: .venv/book.installed
	$(RUN) tools.verify $(CHAPTER)

lab: .venv/lab.installed
	$(RUN) tools.export notebooks
	$(RUN) jupyterlab notebooks $(LAB_FLAGS)

test: .venv/test.installed book
	$(RUN) pytest -n auto --maxprocesses 4

lint: .venv/test.installed
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) tools.export _build/lint
	$(RUN) ruff check --no-respect-gitignore _build/lint/*.ipynb
	$(RUN) mypy

bench: .venv/bench.installed
	$(RUN) benchmarks $(PART)

clean:
	rm -rf _build

.venv/book.installed: requirements.txt pyproject.toml
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(RUN) pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

.venv/%.installed: requirements/%.txt .venv/book.installed
	$(RUN) pip install --quiet --disable-pip-version-check -r $<
	touch $@
