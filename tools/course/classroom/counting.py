"""Which row of the gradebook counts for each student, and whether its total can go back."""

from collections import defaultdict
from dataclasses import dataclass

from tools.course.classroom.entries import NOT_SUBMITTED, Entry, student_key
from tools.course.classroom.gradebook import SHIFTED, Row, recorded, total_of_marks
from tools.course.classroom.merge import CHANGED, GONE, HELD, RESUBMITTED
from tools.course.classroom.people import Person
from tools.course.classroom.roster import Roster
from tools.course.classroom.spreadsheet import number

UNSETTLED = "it is not settled whose the work is. Read the note, and type their ID under lms_id"


@dataclass
class Work:
    """A row. It has no entry if the instructor added it, or if its file has gone."""

    row: Row
    entry: Entry | None
    #: Whose it is. A group's row is the work of each member.
    person: Person | None
    is_settled: bool

    @property
    def total(self) -> float | None:
        return number(self.row["total"] or ("" if self.entry else total_of_marks(self.row)))

    def __str__(self) -> str:
        if self.person and self.is_settled:
            return str(self.person)
        return self.row["file"] or self.row["name"] or self.row["student_id"] or self.row["lms_id"]


def by_student(
    marked: list[tuple[Entry, Row]], others: list[Row], roster: Roster | None
) -> list[list[Work]]:
    """Each student's rows. ``others`` holds the rows that have no entry."""
    found: dict[Person | tuple[str, str], list[Work]] = defaultdict(list)

    def add(row: Row, entry: Entry | None, people: list[Person], key: tuple[str, str]) -> None:
        is_settled = not roster or bool(people and not (entry and entry.doubt))
        for person in people or (None,):
            found[person or key].append(Work(row, entry, person, is_settled))

    for entry, row in marked:
        if entry.result.standing or row["latest"] != "no":  # not just a file beside a notebook
            add(row, entry, entry.people, entry.student)
    for i, row in enumerate(others):
        student_id = "" if recorded(row).get("lms") == HELD else row["student_id"]
        people = roster.with_ids(row["lms_id"] or student_id) if roster else []
        is_set_aside = GONE in row["note"] and row["latest"] == "no" and not people
        if not is_set_aside and any(row[c] for c in ("lms_id", "student_id", "name", "total")):
            add(row, None, people, student_key(row["lms_id"], student_id, f"/row {i}"))
    return list(found.values())


def counted(rows: list[Work]) -> Work | None:
    """A student's one row that does not say "no" under ``latest``, if there is just one."""
    left = [work for work in rows if work.row["latest"].casefold() != "no"]
    return left[0] if len(left) == 1 and left[0].row["latest"].casefold() in ("yes", "") else None


def held_back(rows: list[Work], out_of: float) -> str:
    """Why a student's total cannot go back yet, or "" if it can."""
    open_rows = [work for work in rows if work.row["latest"].casefold() != "no"]
    if not open_rows and all(GONE in work.row["note"] for work in rows):
        return (
            "the file that you marked is not in this download. To count it, type yes under latest"
        )
    if any(SHIFTED in work.row["note"] for work in rows if work.entry or work in open_rows):
        return "a spreadsheet had shifted the cells of their row. Read its note"
    if not all(work.is_settled for work in open_rows):
        return UNSETTLED
    for word, reason in NOT_SUBMITTED.items():
        if any(work.row["latest"] == word for work in open_rows):
            return reason
    if (work := counted(rows)) is None:
        return "just one of their rows must count. Under latest, type yes in it and no in any other"
    if RESUBMITTED in work.row["note"]:
        return RESUBMITTED
    if work.total is None:
        return (
            "they have no total yet. It needs a score and a written mark, and the note may say more"
        )
    if not 0 <= work.total <= out_of:
        return f"their total is not from 0 to {out_of:g}"
    if work.row["adjustment"] and number(work.row["adjustment"]) is None:
        return "their adjustment is not a number"
    if not work.entry and number(total_of_marks(work.row)) not in (None, work.total):
        return "their row has no file here, and its total is not the sum of its marks"
    return "their file has changed, as its note says" if CHANGED in work.row["note"] else ""
