"""One run of the grading command over a folder of every kind of submission."""

import csv
import re

import nbformat
import pytest

from tools import ROOT
from tools.course import grade
from tools.course.build import autograder, build
from tools.course.source import NAMES, PLACEHOLDER, read
from tools.course.submission import grade as grade_one

# A student notebook as it was first handed out. It must stay gradable, so never regenerate it.
HANDED_OUT = ROOT / "tests/data/rajoria-format-1.json"


def submission(student_id, *, solved=True, edit=("", ""), extra=None):
    notebook = nbformat.read(HANDED_OUT, as_version=4)
    answers = {cell.source.split("(")[0]: cell.source for cell in read("rajoria")}
    for cell in notebook.cells:
        if solved and cell.source.startswith("def "):
            answer = answers[cell.source.split("(")[0]].replace(*edit)
            cell.source = answer + cell.source.split("    ...")[-1]
        cell.source = cell.source.replace(PLACEHOLDER, student_id)
    if extra:
        notebook.cells.append(nbformat.v4.new_code_cell(extra))
    return nbformat.writes(notebook)


def test_every_submission_gets_a_row(tmp_path, capsys):
    folder, output = tmp_path / "handed in", tmp_path / "gradebook.csv"
    files = {
        "right.ipynb": submission("ab1"),
        "late/right.ipynb": submission(" AB1 ", edit=("100 * (new", "(new")),
        "blank.ipynb": submission(PLACEHOLDER, solved=False),
        "raises.ipynb": submission("007", edit=("def study(", "1 / 0\ndef study(")),
        "exits.ipynb": submission("ef3", extra="import os; os._exit(1)"),
        "corrupt.ipynb": submission("gh4")[:500],
        "list.ipynb": "[1, 2]",
        "other.ipynb": submission("ij5").replace('"assignment": "rajoria"', '"assignment": "x"'),
        "=Zoë, (2).IPYNB": submission("=1+1 é", extra="my_policy = best_policy(sample)"),
        ".ipynb_checkpoints/right.ipynb": "",
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-16" if "Zoë" in name else "utf-8")
    output.write_text("marks added by hand")

    grade.main(["rajoria", str(folder), "--output", str(output), "--timeout", "600"])

    with output.open(encoding="utf-8-sig", newline="") as file:
        rows = {row["file"]: row for row in csv.DictReader(file)}
    expected = {
        "right.ipynb": ("ab1", "14", "duplicate ID"),
        "late/right.ipynb": ("AB1", "12", "duplicate ID"),
        "blank.ipynb": ("", "0", "no student ID; no answer passed"),
        "raises.ipynb": ("'007", "12", "^$"),
        "exits.ipynb": ("ef3", "", "stopped Python"),
        "corrupt.ipynb": ("", "", "damaged"),
        "list.ipynb": ("", "", "not a notebook"),
        "other.ipynb": ("ij5", "", "this is the assignment 'x'"),
        "'=Zoë, (2).IPYNB": ("'=1+1 é", "13", "^$"),
    }
    assert rows.keys() == expected.keys()
    for name, (student_id, score, note) in expected.items():
        assert (rows[name]["student_id"], rows[name]["score"]) == (student_id, score), name
        assert re.search(note, rows[name]["note"]), name
    assert "[9/9]" in capsys.readouterr().out
    assert (tmp_path / "gradebook-old-1.csv").read_text() == "marks added by hand"


def test_an_endless_loop_is_stopped_and_keeps_its_id(tmp_path):
    build("rajoria", tmp_path)
    path = tmp_path / "loop.ipynb"
    path.write_text(submission("kl6", extra="while True: pass"), encoding="utf-8")
    result = grade_one(path, "loop", "rajoria", autograder("rajoria", tmp_path), seconds=10)
    assert (result.student_id, result.marks) == ("kl6", {})
    assert result.notes == ["not graded: still running after 10 seconds"]


@pytest.mark.parametrize("name", [name for name in NAMES if name != "rajoria"])
def test_the_worked_notebook_earns_full_marks(name, tmp_path):
    build(name, tmp_path)
    archive = autograder(name, tmp_path)
    result = grade_one(archive.with_name(f"{name}.ipynb"), "worked", name, archive, seconds=600)
    assert sum(result.marks.values()) == result.possible == 14


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@a", " =1", "007", "1e5", "3-4", "1" * 16])
def test_what_a_spreadsheet_would_change_stays_text(text):
    assert grade.as_text(text) == f"'{text}"


def test_ordinary_ids_are_left_alone():
    assert [*map(grade.as_text, ["20261234", "ab12", "Zoë"])] == ["20261234", "ab12", "Zoë"]
