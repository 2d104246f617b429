PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
SITE := _build/html/index.html
SOURCES := _config.yml _toc.yml \
	$(shell find assignments book eoqlib tools -type f -not -name '*.pyc' -not -path '*/.*')

# So that notebooks run in this environment's kernel.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test lab refresh pdf assignments grade bench pins clean
.DELETE_ON_ERROR:

book: $(READY)
	rm -f $(SITE)
	$(MAKE) $(SITE)

$(SITE): $(READY) $(SOURCES)
	rm -rf _build/html _build/.doctrees
	$(BIN)/jupyter-book build . --warningiserror --keep-going

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto -m "not browser"
	$(BIN)/pytest -n auto --dist loadfile --nbval --nbval-current-env book
	if $(BIN)/python -m tools.browser; then $(MAKE) $(SITE); fi
	$(BIN)/pytest -n auto -m browser -rs

lab: $(READY)
	$(BIN)/jupyter lab book $(if $(filter 0,$(shell id -u)),--allow-root)

refresh: $(READY)
	$(BIN)/python -m tools.refresh

pdf: $(SITE)
	$(BIN)/python -m tools.pdf

assignments: $(READY)
	$(BIN)/python -m tools.course.build

grade: $(READY)
	$(BIN)/python -m tools.course.grade "$$ASSIGNMENT" "$${SUBMISSIONS:-submissions}"

bench: $(READY)
	$(BIN)/python -m tools.bench

pins: $(READY)
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip compile requirements.in --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make pins" -o requirements.txt

clean:
	rm -rf _build
