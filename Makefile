PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test lint prove docs test-long campaign mutations prove-mutants prove-steps bench bench-flood bench-rp2040 clean

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	# The two ports' stubs have the same file names, so each gets its own folder.
	for port in rp2 esp32; do \
	  $(BIN)/pip install --quiet --upgrade --target .venv/stubs-$$port "micropython-$$port-stubs==1.26.*"; \
	done
	touch $@

demo: $(INSTALLED)
	mkdir -p build
	$(BIN)/gatedrive sim door --on micropython --report build/door.html

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --dist loadgroup --quiet -m "not long"

check_drivers = MYPYPATH=firmware:.venv/stubs-$(1) $(BIN)/mypy --config-file firmware/mypy.ini \
  --cache-dir .mypy_cache/$(1) --custom-typeshed-dir .venv/stubs-$(1) --exclude 'board/($(2)).py' \
  firmware/*.py firmware/gatefw/board

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(call check_drivers,rp2,esp32)
	$(call check_drivers,esp32,rp2040|quadrature)
	$(BIN)/lint-imports

prove: $(INSTALLED)
	$(BIN)/python tools/prove.py

docs: $(INSTALLED)
	$(BIN)/python tools/reference.py
	$(BIN)/python tools/states.py

# The long runs, which CI leaves out.

test-long: $(INSTALLED)
	$(BIN)/pytest --numprocesses auto --quiet -m long

campaign: $(INSTALLED)
	$(BIN)/gatedrive campaign door --runs 10000 --seed 1 --out build/failures

mutations: $(INSTALLED)
	$(BIN)/python tools/mutations.py

prove-mutants: $(INSTALLED)
	$(BIN)/python tools/prove.py --mutants

prove-steps: $(INSTALLED)
	$(BIN)/python tools/prove.py --runs 10000

bench: $(INSTALLED)
	$(BIN)/python benchmarks/speed.py

bench-flood: $(INSTALLED)
	$(BIN)/python benchmarks/flood.py

bench-rp2040: $(INSTALLED)
	$(BIN)/python benchmarks/rp2040.py $(IMAGE)

clean:
	rm -rf .venv build
