PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
export UV_COMPILE_BYTECODE ?= true

.PHONY: install demo test test-slow test-crashes lint bench proof docs constraints

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/uv || { $(PYTHON) -m venv .venv && $(BIN)/python -m pip install --quiet uv; }
	$(BIN)/uv pip install --quiet --python $(BIN)/python --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/spreadrisk demo

test: install
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m 'not exhaustive'

test-slow: install
	$(BIN)/pytest -m exhaustive

test-crashes: install
	$(BIN)/pytest -m exhaustive -rP tests/flows/test_crashes.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing && ln -sfn ../.. build/typing/spreadrisk
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install
	@$(BIN)/python benchmarks/run.py $(ONLY)

proof: install
	@$(BIN)/python -m tools.proof $(if $(BASE),--base $(BASE)) $(if $(ONLY),--only $(ONLY)) $(if $(CHECKS),--checks $(CHECKS)) \
		$(if $(PROOF_CACHE),--cache $(PROOF_CACHE)) $(if $(filter 1,$(PLANT)),--plant)

docs: install
	$(BIN)/python docs/reference.py

constraints: install
	$(BIN)/uv pip compile --quiet --upgrade --extra dev --no-header --no-annotate pyproject.toml --output-file constraints.txt
