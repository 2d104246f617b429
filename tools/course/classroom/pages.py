"""The page for marking the written answers, and each student's feedback. Both work offline.

The templates escape every value, and the pages' policy allows no script and no request.
"""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tools.course.classroom.entries import Entry
from tools.course.classroom.gradebook import Row, number, total_of_marks
from tools.course.classroom.roster import Person
from tools.course.source import RUBRIC, WRITTEN_MARKS, Source

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def _render(template: str, source: Source, **values: Any) -> bytes:
    shared = {
        "title": source.cells[0].source.lstrip("# "),
        "questions": source.questions,
        "rubric": RUBRIC,
        "written_marks": WRITTEN_MARKS,
        "out_of": source.total_marks,
    }
    html = _TEMPLATES.get_template(template).render(shared | values)
    return html.encode(errors="backslashreplace")


def _readable(markdown: str) -> str:
    """The source's own Markdown as plain text."""
    return " ".join(re.sub(r"^#.*|[$`]", "", markdown).replace("\\sqrt ", "√").split())


def marking(source: Source, marked: list[tuple[Entry, Row]], missing: list[Person]) -> bytes:
    """Every answer that may count, in the gradebook's order."""
    return _render(
        "marking.html",
        source,
        prompt=_readable(source.prompt),
        model_answer=_readable(source.tagged("written")),
        answers=[(entry, row) for entry, row in marked if row["latest"] != "no"],
        missing=missing,
    )


def feedback(source: Source, entry: Entry, row: Row) -> bytes:
    """It leaves out the gradebook's note, which is for the instructor and may concern others."""
    refusals = [note for note in entry.result.notes if note.startswith("not graded")]
    is_sum = row["total"] and number(row["total"]) == number(total_of_marks(row))
    adjustment = row["adjustment"] if is_sum else ""  # a typed total overrides it
    return _render(
        "feedback.html", source, entry=entry, row=row, refusals=refusals, adjustment=adjustment
    )
