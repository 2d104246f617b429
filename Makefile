PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

# An environment holds its own absolute path, so a checkout that has moved needs a new one.
MOVED := $(shell made=$$(sed -n 's|^command = .* -m venv[^/]*||p' .venv/pyvenv.cfg 2>/dev/null); \
	[ -z "$$made" ] || [ "$$made" -ef .venv ] || echo yes)

# So that notebooks run in this environment's kernel.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test quick lab refresh pdf assignments grade bench bench-grading pins clean
.PHONY: $(if $(MOVED),$(READY))
.DELETE_ON_ERROR:

book: $(READY)
	$(BIN)/python -m tools.book

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv $(if $(MOVED),--clear) .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@

test: $(READY)
	$(BIN)/python -m tools.test

quick: $(READY)
	$(BIN)/python -m tools.test --quick

lab: $(READY)
	$(BIN)/jupyter lab book $(if $(filter 0,$(shell id -u)),--allow-root)

refresh: $(READY)
	$(BIN)/python -m tools.refresh

pdf: $(READY)
	$(BIN)/python -m tools.pdf

assignments: $(READY)
	$(BIN)/python -m tools.course.build

grade: $(READY)
	$(BIN)/python -m tools.course.grade "$$ASSIGNMENT" "$${SUBMISSIONS:-submissions}" \
		--output "$${OUTPUT:-gradebook.csv}" --roster "$$ROSTER" --column "$$COLUMN" \
		--encoding "$$ENCODING" $${TIMEOUT:+--timeout "$$TIMEOUT"}

bench: $(READY)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tools.bench

bench-grading: $(READY)
	$(BIN)/python -m tools.course.bench

pins: $(READY)
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile requirements.in --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make pins" -o requirements.txt

clean:
	rm -rf _build
