"""The file that takes marks back to the LMS. It replaces only marks and comments that we wrote."""

import contextlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from tools.course.classroom import Refused, moodle, spreadsheet
from tools.course.classroom.people import Person
from tools.course.classroom.roster import DETAILS, Roster
from tools.course.classroom.spreadsheet import as_text, is_formula, number

_FILES = "import.csv", "import-marks-only.csv"
#: A total, and the comment that goes with it.
Mark = tuple[float, str]


@dataclass
class Import:
    """What became of each student's mark."""

    files: dict[Path, list[Person]] = field(default_factory=dict)
    unchanged: list[Person] = field(default_factory=list)
    #: Those whose mark in the LMS is someone else's, and those whose comment is.
    other_mark: list[Person] = field(default_factory=list)
    other_comment: list[Person] = field(default_factory=list)
    #: Whether some were in an earlier file that the roster shows no sign of.
    may_be_stale: bool = False


def write(folder: Path, assignment: str, roster: Roster, marks: dict[Person, Mark]) -> Import:
    """``sent-NAME.json`` keeps the marks of earlier imports, by which we know our own."""
    record = folder / f"sent-{assignment}.json"
    sent, done = _sent(record, folder / _FILES[0], roster), Import()
    has_comments = bool(roster.worksheet and roster.worksheet.comments)
    changed = []
    for person in (person for person in roster.people if person in marks):
        (total, comment), ours = marks[person], sent.setdefault(person.key, [])
        held, there = roster.mark_of(person), moodle.flattened(person.comment)
        if held and not any(_is_same(held, x) for x, _ in [*ours, marks[person]]):
            done.other_mark.append(person)
            continue
        if there and not any(there == moodle.flattened(x) for _, x in [*ours, marks[person]]):
            done.other_comment.append(person)
        is_new_comment = has_comments and there != moodle.flattened(comment)
        if _is_same(held, total) and (person in done.other_comment or not is_new_comment):
            done.unchanged.append(person)
            ours.clear()  # it has arrived, so going back to an earlier one is someone's decision
        else:
            changed.append(person)
            done.may_be_stale |= bool(ours and not held)
        if marks[person] not in ours:
            ours.append(marks[person])

    # An empty cell would erase a comment in Moodle, so those to be kept need a file without any.
    without = [p for p in changed if p in done.other_comment or not has_comments]
    with_comments = [p for p in changed if p not in without]
    if without and not any(marks[p][1] or p.comment for p in with_comments):
        without, with_comments = changed, []
    tables = [(people, people is with_comments) for people in (with_comments, without) if people]
    spreadsheet.save(record, json.dumps(sent).encode())
    remove(folder)
    for name, (people, comments) in zip(_FILES, tables, strict=False):
        rows = _rows(roster, {person: marks[person] for person in people}, comments)
        spreadsheet.save(folder / name, spreadsheet.encoded(rows, for_excel=False))
        done.files[folder / name] = people
    return done


def remove(folder: Path) -> None:
    for name in _FILES:
        (folder / name).unlink(missing_ok=True)


def _is_same(cell: str, total: float) -> bool:
    """An LMS shows two decimal places."""
    return (shown := number(cell)) is not None and abs(shown - total) < 0.00501


def _sent(record: Path, last_import: Path, roster: Roster) -> dict[str, list[Mark]]:
    """Each student's marks in earlier imports. Without a record, the last import shows some."""
    with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
        kept = json.loads(record.read_bytes())
        return {key: [(total, comment) for total, comment in marks] for key, marks in kept.items()}
    with contextlib.suppress(Refused):
        last = Roster(last_import, "", roster.out_of, roster.column, "", [])
        return {p.key: [(number(last.mark_of(p)) or 0, "")] for p in last.people}
    return {}


def _rows(roster: Roster, marks: dict[Person, Mark], with_comments: bool) -> list[list[str]]:
    """The roster's own rows for these students, with their totals and no other marks."""
    comments = roster.worksheet.comments if roster.worksheet else None
    kept = [
        i
        for i, heading in enumerate(roster.headings)
        if (heading in DETAILS or (roster.worksheet and heading)) and i != comments
    ]
    header = list(dict.fromkeys([*(roster.header[i] for i in kept), roster.column]))
    rows = [header + ([roster.header[comments]] if comments and with_comments else [])]
    if roster.kind == "Canvas":
        rows.append(["Points Possible", *[""] * (len(header) - 2), f"{roster.out_of:g}"])
    for person, (total, comment) in marks.items():
        # Moodle reads a decimal point in every language.
        row = {roster.header[i]: person.cells[i] for i in kept} | {roster.column: f"{total:g}"}
        cells = [as_text(x) if is_formula(x) and x != "-" else x for x in row.values()]
        rows.append(cells + ([moodle.as_html(comment)] if with_comments else []))
    return rows
