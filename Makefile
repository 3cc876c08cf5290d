PYTHON ?= python3
BIN := .venv/bin
PACKAGE := --editable ".[test,docs,lint]"
PYTEST := $(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadscope --no-loadscope-reorder
QUICK := tests/theory/test_forward.py tests/theory/test_point_origins.py tests/assays/test_noise.py \
	tests/inference/test_energy.py tests/inference/test_long_gaps.py tests/results/test_summary.py tests/formats \
	tests/io/test_read_tables.py tests/io/test_read_tracks.py tests/io/test_read_mixes.py \
	tests/pipeline/test_invert_outputs.py tests/plotting tests/cli/test_simulate_command.py \
	tests/widgets/test_editor.py tests/widgets/test_experiments.py tests/test_public.py

.PHONY: lab test quick docs lint

lab: .venv/.ready  ## Open the workbench in JupyterLab
	$(BIN)/kjma lab $(ARGS)

test: .venv/.ready  ## Run the tests, the docstring examples and the notebooks
	$(PYTEST) $(ARGS)

quick: .venv/.ready  ## Run some tests of every layer, in about a minute
	$(PYTEST) $(QUICK) $(ARGS)

docs: .venv/.ready  ## Build the manual in site/
	$(BIN)/mkdocs build

lint: .venv/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

.venv/.ready: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	@# uv is far faster, but only pip reads pip's settings, such as a private index.
	$(BIN)/python -m uv pip install --python $(BIN)/python $(if $(PYTHONDONTWRITEBYTECODE),--compile-bytecode) $(PACKAGE) \
		|| $(BIN)/python -m pip install $(PACKAGE)
	touch $@
