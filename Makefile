PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin
READY := .venv/.ready
TOOLS_READY := build/tools/.ready
# Without npm, the test of the Node client is skipped.
NODE_READY := $(if $(shell command -v npm),examples/node/node_modules/.package-lock.json)

.PHONY: demo test fuzz rehearse lint benchmark stubs pins setup

demo: $(READY)
	$(BIN)/python examples/demo.py

test: $(READY) $(NODE_READY)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder

# Names of targets in tests/fuzzing/targets.py, and libFuzzer's options.
FUZZ ?= -max_total_time=600
fuzz: $(READY)
	rm -rf build/fuzzing/work-*
	$(BIN)/python -m tests.fuzzing $(FUZZ)

# Puts the files of deploy/ to work. It needs root, to run processes as their users.
rehearse: $(READY) $(TOOLS_READY)
	$(BIN)/pytest tests/rehearsal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports
	$(BIN)/python scripts/protos.py lint
	$(BIN)/python scripts/protos.py check
	$(BIN)/python scripts/protos.py breaking

benchmark: $(READY)
	$(BIN)/python -m benchmarks

stubs: $(READY)
	$(BIN)/python scripts/protos.py generate
	$(BIN)/python scripts/protos.py reference

# Needs uv. Its lock files record registry hosts, and this output does not.
pins:
	uv pip compile -q --universal --generate-hashes --no-header --python-version 3.11 \
		pyproject.toml --group dev -o requirements/dev.txt
	uv pip compile -q --universal --generate-hashes --no-header --no-annotate --python-version 3.11 \
		pyproject.toml --extra cad -c requirements/dev.txt -o requirements/cad.txt
	uv pip compile -q --universal --generate-hashes --no-header --no-annotate --python-version 3.11 \
		pyproject.toml -c requirements/dev.txt -o requirements/runtime.txt

setup: $(READY)

$(READY): requirements/dev.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --require-hashes -r requirements/dev.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q demihull services apps
	touch $@

$(TOOLS_READY):
	micromamba create --yes --quiet --prefix $(CURDIR)/build/tools --override-channels --channel conda-forge \
		kubernetes-server=1.34 kubernetes-client=1.34 etcd docker-compose prometheus
	touch $@

$(NODE_READY): examples/node/package-lock.json
	cd examples/node && npm ci --silent --ignore-scripts
