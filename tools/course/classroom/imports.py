"""The files that take marks back to the LMS, in the roster's own layout."""

from html import escape
from pathlib import Path

from tools.course.classroom import spreadsheet
from tools.course.classroom.people import Person
from tools.course.classroom.roster import DETAILS, Roster
from tools.course.classroom.spreadsheet import as_text, is_formula


def write(
    path: Path, roster: Roster, totals: dict[Person, float], comments: dict[Person, str]
) -> None:
    """The roster's own rows for these students, with their totals and no other marks.

    An empty cell would erase a comment in Moodle, so without ``comments`` that column is left out.
    """
    sheet = roster.worksheet
    details = [i for i, heading in enumerate(roster.headings) if heading in DETAILS]
    kept = range(sheet.graded + 1) if sheet else details
    at = sheet.comments if sheet and comments else None
    header = list(dict.fromkeys([*(roster.header[i] for i in kept), roster.column]))
    rows = [header + ([roster.header[at]] if at else [])]
    if roster.kind == "Canvas":
        rows.append(["Points Possible", *[""] * (len(header) - 2), f"{roster.out_of:g}"])
    for person, total in totals.items():
        # Moodle reads a decimal point in every language.
        row = {roster.header[i]: person.cells[i] for i in kept} | {roster.column: f"{total:g}"}
        cells = [as_text(x) if is_formula(x) and x != "-" else x for x in row.values()]
        html = "<br>".join(escape(comments.get(person, "")).splitlines())
        rows.append(cells + ([html and f"<p>{html}</p>"] if at else []))
    spreadsheet.save(path, spreadsheet.encoded(rows, for_excel=False))
