"""Stored submissions with students' habits, through ``make grade`` and onto the marking page."""

import base64
import shutil
import sys

import pytest
from bs4 import BeautifulSoup
from classes import make_grade, table, zipped

from tools import ROOT
from tools.course.classroom import rendering
from tools.course.submission import SECONDS

HABITS = ROOT / "tests" / "data" / "habits"


def graded(folder, assignment, submissions, roster="", timeout=SECONDS):
    """The gradebook's rows by file, the marking page's sections by file, and what was printed."""
    output = folder / "book.csv"
    limit = {"timeout": timeout} if timeout != SECONDS else {}
    said = make_grade(assignment, submissions, output=output, roster=roster, **limit)
    page = BeautifulSoup((folder / "book-files/marking.html").read_bytes(), "html.parser")
    sections = {part.select_one(".aside").text.split(" · ")[1]: part for part in page("section")}
    return {row["file"]: row for row in table(output)}, sections, said


def test_format_1_notebooks(tmp_path):
    rows, _, _ = graded(tmp_path, "rajoria", HABITS / "rajoria")
    lost = {file: row["score"] for file, row in rows.items() if row["score"] != "14"}
    assert lost == {"answer_cell_turned_to_markdown.ipynb": "12", "id_from_input.ipynb": "13"}
    assert len(rows) == 15 and all(rows[file]["note"] for file in lost)


def test_format_2_notebooks(tmp_path):
    shutil.copytree(HABITS / "mehta-shah", tmp_path / "in", ignore=lambda *_: ["canvas.zip"])
    # One answer searches a fine grid. Its mark here must not depend on this processor's speed.
    rows, sections, said = graded(tmp_path, "mehta-shah", tmp_path / "in", timeout=5 * SECONDS)
    assert {file: row["score"] for file, row in rows.items() if row["score"] != "14"} == {
        "fake_import.ipynb": "0",
        "helper_module.zip/mystock.py": "",
        "unrelated.ipynb": "",
        **({"py312_fstring.ipynb": ""} if sys.version_info < (3, 12) else {}),
    }
    assert len(rows) == 12 and "tried to reach" in rows["fake_import.ipynb"]["note"]
    assert "not this assignment" in rows["unrelated.ipynb"]["note"]
    assert "a Python script" in rows["helper_module.zip/mystock.py"]["note"]
    assert "tried to reach" in said and ("needs Python 3.12" in said) == (
        sys.version_info < (3, 12)
    )

    latex = sections["latex.ipynb"].select_one(".work")
    assert latex.select("math mfrac") and [td.text for td in latex("td")] == ["50", "6000"]
    assert sections["pasted_image.ipynb"].img["src"].startswith("data:image/png;base64,iVBOR")
    outputs = sections["svg_html_output.ipynb"].select_one(".work")
    assert b"SVGMARK" in base64.b64decode(outputs.img["src"].partition(",")[2])
    assert "STYLEMARK" in outputs.td.text and "MATHMARK" in outputs.math.text
    assert "Styler" not in outputs.text and "My advice" in sections["py312_fstring.ipynb"].text
    folds = [fold.text for fold in sections["helper_module.zip/a.ipynb"].select("details")]
    assert "def stock" in folds[0] and "def regrets" in folds[1] and "_CHECKS" not in folds[1]


def test_another_file_never_displaces_the_handout(tmp_path):
    rows, sections, _ = graded(tmp_path, "mehta-shah", HABITS / "mehta-shah/canvas.zip")
    assert {file: row["score"] for file, row in rows.items() if row["latest"] != "no"} == {
        "ann_101_5001_mehta-shah.ipynb": "14",
        "bob_102_5003_mehta-shah.ipynb": "14",
        "cy_103_5005_hw.zip/hw/mehta-shah.ipynb": "14",
        "di_104_5006_mehta-shah.ipynb": "14",
    }
    assert "this is a PDF" in rows["bob_102_5004_answer.pdf"]["note"]
    assert "bob_102_5004_answer.pdf" in sections["bob_102_5003_mehta-shah.ipynb"].text


def test_real_notebooks_from_moodle_s_download_to_its_import(tmp_path):
    data = (HABITS / "rajoria/id_indented.ipynb").read_bytes()
    names = [f"Team {x}_assignsubmission_file_rajoria.ipynb" for x in ("A_73", "B_74")]
    (tmp_path / "in.zip").write_bytes(zipped(dict.fromkeys(names, data)))
    roster = HABITS.parent / "lms/moodle/worksheet-groups-colliding.csv"
    graded(tmp_path, "rajoria", tmp_path / "in.zip", roster)
    book = (tmp_path / "book.csv").read_text(encoding="utf-8")
    (tmp_path / "book.csv").write_text(book.replace('"2","",', '"2","4",', 1), encoding="utf-8")
    graded(tmp_path, "rajoria", tmp_path / "in.zip", roster)
    imported = table(tmp_path / "book-files/import.csv")
    assert [(x["Full name"], x["Grade"]) for x in imported] == [
        ("José Núñez", "18"),
        ("Siobhán O'Brien", "18"),
    ]


ACTIVE = [
    "<script>alert(1)</script>",
    '<img src="http://127.0.0.1/a.png" onerror="alert(1)"> ![a](//127.0.0.1/a.png) ![a](a.png)',
    "[a](javascript:alert(1)) [b](http://127.0.0.1) <a href='data:text/html,x'>c</a>",
    '<iframe src="a"></iframe><object data="a"></object><link rel="stylesheet" href="a">',
    '<meta http-equiv="refresh" content="0; url=a"><base href="a"><form><button>a</button></form>',
    '<style>* {display: none}</style><p style="background: url(a)">a</p></div></section>',
    '<svg onload="alert(1)"><image href="a"/></svg><video poster="a"></video>',
    r"$\text{<script>alert(1)</script>} \href{http://127.0.0.1}{a} \style{color: red}{a}$ $\frac{$",
    '<img alt=\'<a href="x">\' src="data:image/png;base64,AA"><img alt="<img>">',
]


@pytest.mark.parametrize("text", ACTIVE)
def test_nothing_of_a_student_s_runs_or_loads(text):
    shown = [rendering.markdown(text), rendering.file("a.html", text.encode())]
    shown += [rendering.output({kind: text}) for kind in ("text/latex", "text/plain", "image/png")]
    for html in shown:
        page = BeautifulSoup(html, "html.parser")
        assert not page.select("script, style, iframe, object, link, meta, base, form, svg, video")
        for name, value in (pair for tag in page() for pair in tag.attrs.items()):
            assert name in ("alt", "display") or (name == "src" and value.startswith("data:image/"))
        assert "</section>" not in html and html.count("</div>") == html.count("<div")
