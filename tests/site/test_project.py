"""The layering of the package, what it ships, and the state of the stored notebooks."""

import ast
import json
import re
import shutil
import subprocess
import sys
import tarfile
import venv
from graphlib import TopologicalSorter

import pytest
from hatchling.builders.sdist import SdistBuilder

import eoqlib
from eoqlib.papers import PAPERS
from tools import ROOT

NOTEBOOKS = {path.stem: json.loads(path.read_bytes()) for path in (ROOT / "book").glob("*.ipynb")}


def test_importing_eoqlib_loads_no_plotting_or_teaching_code():
    code = "import sys, eoqlib; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "otter", "eoqlib.coursework"} & set(loaded)


def imports():
    """Each module of the library, and the others that it imports anywhere in its text."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in (ROOT / "eoqlib").rglob("*.py")
    }
    found = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("eoqlib"):
                for name in node.names:
                    tried = f"{node.module}.{name.name}", node.module, f"{node.module}.__init__"
                    found[module].add(next(other for other in tried if other in paths))
    return found


def test_each_folder_imports_only_from_those_before_it_and_in_no_circle():
    folders = ["_numerics", "models", "_custom", "_solver", "_simulation"]
    core = {name: used for name, used in imports().items() if name.split(".")[1] in folders}
    for module, used in core.items():
        allowed = ["_html", "_messages", *folders[: folders.index(module.split(".")[1]) + 1]]
        if "._solver." in module:  # a solver knows a model only through the contract
            allowed.remove("_custom")
        assert not [other for other in used if other.split(".")[1] not in allowed], module
    assert len(list(TopologicalSorter(core).static_order())) > 40  # it raises on a circle


def test_the_source_distribution_holds_the_library_and_no_solutions(tmp_path):
    (sdist,) = SdistBuilder(str(ROOT)).build(directory=str(tmp_path))
    with tarfile.open(sdist) as archive:
        names = [name.partition("/")[2] for name in archive.getnames()]
    assert "eoqlib/papers/data/rajoria.csv" in names
    others = {name for name in names if not name.startswith("eoqlib/")}
    assert others == {".gitignore", "LICENSE", "PKG-INFO", "README.md", "pyproject.toml"}


def test_the_readme_s_headline_is_the_audit_s():
    results = eoqlib.audit().query("independent")
    matched = results[results.verdict.isin(["reproduced", "recovered"])]
    unfitted = matched[~matched.reason.str.contains("(fitted", regex=False)]
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for words in (
        f"{(results.verdict == 'reproduced').mean():.0%} of the {len(results)} independent results",
        f"matches {len(matched) / len(results):.0%}",
        f"{len(unfitted) / len(results):.0%} without",
    ):
        assert words in readme


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_every_printed_table_is_in_the_book(paper):
    names = [paper.name] + ["changing-inflation"] * (paper.name == "stochastic-inflation")
    stored = json.dumps([NOTEBOOKS[page] for x in names for page in (x, f"{x}-evidence")])
    for table in paper.numbers().table.unique():
        # These are percentages that a paper quotes in its text, and they belong to the evidence.
        page = json.dumps(NOTEBOOKS[f"{paper.name}-evidence"]) if table == "Inferences" else stored
        assert f"<strong>{table}</strong>" in page


@pytest.mark.parametrize("notebook", NOTEBOOKS.values(), ids=NOTEBOOKS)
def test_no_computed_number_is_taken_for_a_list_marker(notebook):
    """Markdown drops a number that starts a line and ends a sentence."""
    for output in (output for cell in notebook["cells"] for output in cell.get("outputs", [])):
        text = "".join(output.get("data", {}).get("text/markdown", ""))
        markers = [int(number) for number in re.findall(r"(?m)^(\d+)[.)](?:\s|$)", text)]
        assert markers == list(range(1, len(markers) + 1))


@pytest.mark.parametrize("notebook", NOTEBOOKS.values(), ids=NOTEBOOKS)
def test_nbval_checks_every_cell(notebook):
    """nbval passes over a cell that was never run, or that is marked for it to ignore."""
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            assert cell["execution_count"]
            assert "nbval" not in json.dumps([cell["source"], cell["metadata"]]).lower()


@pytest.mark.skipif(not shutil.which("make"), reason="there is no make")
def test_make_renews_the_environment_only_after_the_checkout_has_moved(tmp_path):
    here, there = tmp_path / "the book", tmp_path / "moved"
    here.mkdir()
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, here)
    venv.create(here / ".venv")
    (here / ".venv/ready").touch()
    plan = ["make", "--dry-run", "book"]
    assert "-m venv" not in subprocess.check_output(plan, cwd=here, text=True)
    here.rename(there)
    assert "-m venv --clear .venv" in subprocess.check_output(plan, cwd=there, text=True)
