"""The page for marking the written answers, and each student's feedback. Both work offline.

The templates escape every value that ``rendering`` has not cleaned, and the pages' policy allows no
script and no request.
"""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tools.course.classroom import rendering
from tools.course.classroom.entries import Entry
from tools.course.classroom.gradebook import Row, total_of_marks
from tools.course.classroom.people import Person
from tools.course.classroom.spreadsheet import number
from tools.course.source import RUBRIC, WRITTEN_MARKS, Source

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(rubric=RUBRIC, written_marks=WRITTEN_MARKS)
_TEMPLATES.filters.update(markdown=rendering.markdown, output=rendering.output, file=rendering.file)


def _render(template: str, **values: Any) -> bytes:
    return _TEMPLATES.get_template(template).render(values).encode(errors="backslashreplace")


def marking(source: Source, marked: list[tuple[Entry, Row]], missing: list[Person]) -> bytes:
    """Every answer that may count, in the gradebook's order, with its student's other files."""

    def others(entry: Entry) -> list[Entry]:
        return [
            other
            for other, row in marked
            if row["latest"] == "no" or not other.result.standing
            if other.upload.sender == entry.upload.sender or other.student == entry.student
        ]

    answers = [(entry, row, others(entry)) for entry, row in marked if row["latest"] != "no"]
    return _render("marking.html", source=source, answers=answers, missing=missing)


def feedback(source: Source, entry: Entry, row: Row) -> bytes:
    """It leaves out the gradebook's note, which is for the instructor and may concern others."""
    is_sum = row["total"] and number(row["total"]) == number(total_of_marks(row))
    return _render("feedback.html", source=source, entry=entry, row=row, is_sum=is_sum)
