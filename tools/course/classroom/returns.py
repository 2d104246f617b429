"""What goes back: the marking page, the feedback, the list of who is missing, the import file."""

import re
import unicodedata
from collections import Counter
from pathlib import Path

from tools.course.classroom import pages, spreadsheet
from tools.course.classroom.counting import Work, by_student, counted, held_back
from tools.course.classroom.entries import HIGHER, Entry
from tools.course.classroom.gradebook import Row
from tools.course.classroom.merge import EARLIER
from tools.course.classroom.roster import Person, Roster
from tools.course.source import Source


def write(
    folder: Path,
    source: Source,
    marked: list[tuple[Entry, Row]],
    others: list[Row],
    roster: Roster | None,
) -> None:
    """``others`` holds the rows that the instructor added, and those whose files have gone.

    Each student on the roster is imported, or listed as missing, or named with a reason.
    """
    for stale in (*folder.glob("feedback/*.html"), folder / "import.csv", folder / "missing.csv"):
        stale.unlink(missing_ok=True)
    students = by_student(marked, others, roster)
    present = {rows[0].person for rows in students}
    missing = [person for person in roster.people if person not in present] if roster else []
    chosen = [work for work in map(counted, students) if work]

    spreadsheet.save(folder / "marking.html", pages.marking(source, marked, missing))
    names: Counter[str] = Counter()
    for entry, row in ((work.entry, work.row) for work in chosen if work.entry):
        name = _file_name(entry)
        names[name] += 1
        path = folder / "feedback" / f"{name}{f'-{names[name]}' * (names[name] > 1)}.html"
        spreadsheet.save(path, pages.feedback(source, entry, row))
    print(f"Wrote {folder / 'marking.html'}, and {names.total()} pages in {folder / 'feedback'}")

    _tell("another of their files scores higher", [w for w in chosen if HIGHER in w.row["note"]])
    _tell(
        "a mark differs from the earlier gradebook's, as their note says",
        [w for w in chosen if EARLIER in w.row["note"]],
    )
    reasons = [(held_back(rows, source.total_marks), counted(rows) or rows[0]) for rows in students]
    for reason in dict.fromkeys(why for why, _ in reasons if why):
        _tell(f"not imported, since {reason}", [work for why, work in reasons if why == reason])
    if roster:
        _tell("not imported, since they are not on the roster", [w for w in chosen if not w.person])
        _write_for_roster(folder, roster, [work for why, work in reasons if not why], missing)


def _tell(what: str, works: list[Work]) -> None:
    rows = [work.row for work in works]
    names = [row["name"] or row["student_id"] or row["file"] or row["lms_id"] for row in rows]
    if names:
        listed = ", ".join(map(repr, names[:10])) + ", ..." * (len(names) > 10)
        print(f"{len(names)} student{'s' * (len(names) > 1)}: {what}. See {listed}")


def _file_name(entry: Entry) -> str:
    """Only small letters and digits, which are safe in a name on every system."""
    words = f"{entry.name} {entry.lms_id or entry.student_id}".strip() or entry.upload.file
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    return "-".join(["for", *re.findall(r"[a-z0-9]+", letters)])[:80]


def _write_for_roster(
    folder: Path, roster: Roster, ready: list[Work], missing: list[Person]
) -> None:
    lines = [["name", "id"], *([person.name, person.key] for person in missing)]
    safe = [map(spreadsheet.as_text, line) for line in lines]
    spreadsheet.save(folder / "missing.csv", spreadsheet.encoded(safe))
    print(
        f"{len(missing)} of the roster's {len(roster.people)} students are missing: see missing.csv"
    )
    marks = {w.person: (w.total or 0, w.row["comment"]) for w in ready if w.person}
    if marks:
        data = spreadsheet.encoded(roster.import_rows(marks), for_excel=False)
        spreadsheet.save(folder / "import.csv", data)
        print(f"Wrote {len(marks)} totals to {folder / 'import.csv'}, under {roster.column!r}")
