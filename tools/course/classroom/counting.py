"""Which row of the gradebook counts for each student, and whether its total can go back."""

from collections import defaultdict
from dataclasses import dataclass

from tools.course.classroom.entries import Entry, student_key
from tools.course.classroom.gradebook import Row, number, total_of_marks
from tools.course.classroom.merge import CHANGED, GONE
from tools.course.classroom.roster import Person, Roster


@dataclass
class Work:
    """A row. It has no entry if the instructor added it, or if its file has gone."""

    row: Row
    entry: Entry | None
    person: Person | None

    @property
    def total(self) -> float | None:
        return number(self.row["total"] or ("" if self.entry else total_of_marks(self.row)))


def by_student(
    marked: list[tuple[Entry, Row]], others: list[Row], roster: Roster | None
) -> list[list[Work]]:
    """Each student's rows. ``others`` holds the rows that have no entry."""
    found: dict[tuple[str, str], list[Work]] = defaultdict(list)
    for entry, row in marked:
        if entry.lms_id or entry.student_id or entry.upload.is_notebook:  # not a stray file
            found[entry.student].append(Work(row, entry, entry.person))
    for i, row in enumerate(others):
        is_set_aside = GONE in row["note"] and row["latest"] == "no"
        if is_set_aside or not any(row[c] for c in ("lms_id", "student_id", "name", "total")):
            continue
        person = None
        if roster:
            person = roster.with_key(row["lms_id"]) or roster.with_id(
                row["lms_id"] or row["student_id"]
            )
        lms_id = person.key if person else row["lms_id"]
        student = student_key(
            lms_id, row["student_id"], f"/row {i}"
        )  # no file's name starts with /
        found[student].append(Work(row, None, person))
    return list(found.values())


def counted(rows: list[Work]) -> Work | None:
    """A student's one row that does not say "no" under ``latest``, if there is just one."""
    left = [work for work in rows if work.row["latest"].casefold() != "no"]
    return left[0] if len(left) == 1 and left[0].row["latest"].casefold() in ("yes", "") else None


def held_back(rows: list[Work], out_of: float) -> str:
    """Why a student's total cannot go back yet, or "" if it can."""
    if (work := counted(rows)) is None:
        return "just one of their rows must count. Under latest, type yes in it and no in any other"
    if work.total is None:
        return "they have no total yet, which needs a score and a written mark"
    if not 0 <= work.total <= out_of:
        return f"their total is not from 0 to {out_of:g}"
    if not work.entry and number(total_of_marks(work.row)) not in (None, work.total):
        return "their row has no file here, and its total is not the sum of its marks"
    return "their file has changed, as its note says" if CHANGED in work.row["note"] else ""
