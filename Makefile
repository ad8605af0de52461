PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed
OLDEST := build/oldest
STUDIES := $(sort $(wildcard configs/*.yaml))

.PHONY: setup demo test lint check oldest bench reproduce

setup: $(READY)

$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed; try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@# pip does not compile an editable package, and the tests start hundreds of processes.
	$(BIN)/python -m compileall -q sparseclust_cli
	touch $@

demo: $(READY)
	$(BIN)/sparseclust run configs/sas_grid.yaml --replicates 3
	$(BIN)/sparseclust report results/

test: $(READY)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Every study at its small size.
check: $(READY)
	$(BIN)/sparseclust run $(STUDIES) --quick --out build/check
	$(BIN)/sparseclust report build/check --check

# The main commands and the readers, with every dependency at its lower bound in pyproject.toml.
oldest: $(OLDEST)/.installed
	rm -rf $(OLDEST)/work
	mkdir $(OLDEST)/work
	cd $(OLDEST)/work && PATH="$(abspath $(OLDEST))/bin:$$PATH" sh -ex $(CURDIR)/tests/main_commands.sh
	$(OLDEST)/bin/pytest -q tests/io/test_reading.py tests/io/formats tests/io/text/test_delimited.py \
		tests/studies/runner/test_interrupts.py::test_a_cluster_gives_the_local_values_though_a_worker_is_killed

$(OLDEST)/.installed: pyproject.toml
	$(PYTHON) -m venv $(OLDEST)
	grep -oE '"[^" ]+>=[0-9.]+"' $< | sed -E 's/"|\[.*\]//g; s/>=/==/' > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --constraint $(OLDEST)/bounds.txt \
		--editable '.[all,dask]' pytest hypothesis markdown-it-py
	touch $@

bench: $(READY)
	$(BIN)/python -m experiments.benchmarks

# Every study at full size. Finished fits in results/ are reused.
reproduce: $(READY)
	$(BIN)/sparseclust run $(STUDIES)
	$(BIN)/sparseclust report results/ --check
	$(BIN)/python -m experiments.publish results experiments/reports
