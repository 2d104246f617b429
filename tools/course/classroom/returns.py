"""What goes back: the marking page, the feedback, the list of who is missing, and the marks."""

import io
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence, Sized
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from tools.course.classroom import imports, pages, spreadsheet
from tools.course.classroom.counting import UNSETTLED, Work, by_student, counted, held_back
from tools.course.classroom.entries import FITS_NOBODY, Entry
from tools.course.classroom.gradebook import Row
from tools.course.classroom.merge import EARLIER, TYPED_TOTAL
from tools.course.classroom.roster import Roster
from tools.course.source import Source

_IN_GROUPS = (
    "It may be another course's list. Or this may be group work, which is not supported on {}: "
    "in each row, type the members' IDs under lms_id, with & between them."
)
#: What it means when most of an LMS's files fit nobody.
_MISFITS = {
    "Moodle": "It is another assignment's worksheet, or no worksheet. Participants' numbers differ "
    "from one assignment to the next, so download this assignment's own grading worksheet.",
    "Canvas": _IN_GROUPS.format("Canvas"),
    "Blackboard": _IN_GROUPS.format("Blackboard")
    + " Anonymous work is not supported either: turn that setting off, and download again.",
    "anonymous Canvas": "Canvas's anonymous work is not supported. Turn anonymous grading off and "
    "download again, or type each student's ID under lms_id.",
    "Brightspace": "The names on the list must be as Brightspace has them.",
}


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
    students = by_student(marked, others, roster)
    misfits = [w.entry for w, *_ in students if w.entry and w.entry.doubt == FITS_NOBODY]
    is_wrong_list = len(misfits) > len(students) / 2  # and then we cannot tell who is missing
    present = {rows[0].person for rows in students}
    missing = [p for p in roster.people if p not in present] if roster and not is_wrong_list else []

    spreadsheet.save(folder / "marking.html", pages.marking(source, marked, missing))
    chosen = [work for work in map(counted, students) if work]
    feedback = _write_feedback(folder, source, [work for work in chosen if work.is_settled])
    print(
        f"Wrote {folder / 'marking.html'}, and {_count(feedback, 'page')} in {folder / 'feedback'}"
    )

    told: dict[str, list[Work]] = defaultdict(list)
    for work in chosen:
        for warning in work.entry.result.warnings if work.entry else []:
            if not (work.row["score"] and warning.startswith("not graded")):
                told[warning].append(work)
        if TYPED_TOTAL in work.row["note"]:
            told[TYPED_TOTAL].append(work)
        if EARLIER in work.row["note"]:
            told["a mark differs from the earlier gradebook's, as their note says"].append(work)
    ready = []
    for rows in students:
        work = counted(rows) or next((w for w in rows if w.row["latest"] != "no"), rows[0])
        if not (reason := held_back(rows, source.total_marks)):
            ready.append(work)
        elif not (is_wrong_list and reason == UNSETTLED and not work.person):
            told[f"held back, since {reason}"].append(work)
    for what, works in told.items():
        _tell(what, works)

    if roster is None:
        return
    if is_wrong_list:
        print(f"The names of {len(misfits)} of the files fit nobody in {roster.path}.", end=" ")
        print(_MISFITS[misfits[0].upload.lms])
    else:
        lines = [["name", "id", "status"], *([p.name, p.key, p.status] for p in missing)]
        safe = [map(spreadsheet.as_text, x if roster.worksheet else x[:2]) for x in lines]
        spreadsheet.save(folder / "missing.csv", spreadsheet.encoded(safe))
        if missing:
            but = " Work that is not settled may be theirs." * (None in present)
            print(f"Nothing was found from {_count(missing, 'student')}: see missing.csv.{but}")
    returned = _write_imports(folder, roster, ready)
    if roster.worksheet:
        _write_feedback_zip(folder, roster, returned, feedback)
        waiting = [work for work in ready if work.entry and work not in returned]
        _tell("their page joins feedback.zip once a new worksheet shows their total", waiting)


def _tell(what: str, students: Sequence[object]) -> None:
    if students:
        listed = ", ".join(repr(str(one)) for one in students[:20]) + ", ..." * (len(students) > 20)
        print(f"{_count(students, 'student')}: {what}. See {listed}")


def _count(things: Sized, noun: str) -> str:
    return f"{len(things)} {noun}{'s' * (len(things) != 1)}"


def _write_feedback(folder: Path, source: Source, works: list[Work]) -> dict[str, bytes]:
    """Write a page for each file that counts, and return the pages by the file's name."""
    written: dict[str, bytes] = {}
    names: Counter[str] = Counter()
    for work in works:
        if (entry := work.entry) and entry.upload.file not in written:
            name = _file_name(entry)
            names[name] += 1
            name += f"-{names[name]}" if names[name] > 1 else ""
            page = written[entry.upload.file] = pages.feedback(source, entry, work.row)
            spreadsheet.save(folder / "feedback" / f"{name}.html", page)
    return written


def _file_name(entry: Entry) -> str:
    """Only small letters and digits, which are safe in a name on every system."""
    words = f"{entry.name} {entry.lms_id or entry.student_id}".strip() or entry.upload.file
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    return "-".join(["for", *re.findall(r"[a-z0-9]+", letters)])[:80]


def _write_imports(folder: Path, roster: Roster, ready: list[Work]) -> list[Work]:
    """Only rows that the LMS has nothing for are imported. Any other change is a correction.

    Returns the work for which the LMS shows no other mark.
    """
    works = {work.person: work for work in ready}
    totals = {p: works[p].total or 0 for p in roster.people if p in works}
    new = {p: x for p, x in totals.items() if not (roster.mark_of(p) or p.has_grade_record)}
    agreeing = {p for p, x in totals.items() if roster.shows(p, x)}
    same = agreeing if roster.decimals >= 2 else set()
    corrections = {p: x for p, x in totals.items() if p not in new and p not in same}
    if same:
        print(f"Left out, as the LMS has them already: {_count(same, 'total')}.")
    comments = {person: works[person].row["comment"] for person in new}
    for name, marks, words in [("import.csv", new, comments), ("corrections.csv", corrections, {})]:
        if marks:
            imports.write(folder / name, roster, marks, words)
            print(f"Wrote {_count(marks, 'total')} to {folder / name}, under {roster.column!r}")
    if differing := {p: x for p, x in corrections.items() if roster.mark_of(p)}:
        print("Upload corrections.csv only if the gradebook's marks should replace these:")
    for person, total in differing.items():
        doubt = " (the worksheet rounds marks, so they may be the same)" * (person in agreeing)
        print(f"  {str(person)!r}: {roster.mark_of(person)!r} there, {total:g} here{doubt}")
    _tell(
        "Moodle has no mark for them, but may have a comment that import.csv would erase. Upload "
        "corrections.csv to give them their marks. It carries no comments",
        [person for person in corrections if person not in differing],
    )
    locked = [person for person in new | corrections if person.is_locked]
    _tell("their grade is locked in Moodle, which will pass over their row", locked)
    return [works[p] for p in totals if p in agreeing or not roster.mark_of(p)]


def _write_feedback_zip(
    folder: Path, roster: Roster, works: list[Work], feedback: dict[str, bytes]
) -> None:
    """Moodle finds each page's student by the number in its folder: in group work, the group's."""
    by_number, by_hand = {}, []
    for work in works:
        entry, number = work.entry, work.person.key if work.person else ""
        if entry and work.person and work.person.group:
            members = roster.named_by(entry.upload)
            is_for_all = members and set(members) == {w.person for w in works if w.entry is entry}
            number = entry.upload.lms_id if is_for_all else ""
        if entry and number:
            by_number[number] = feedback[entry.upload.file]
        elif entry:
            by_hand.append(work)
    _tell("send their feedback page yourself, since Moodle would give it to a whole group", by_hand)
    if by_number:
        with ZipFile(data := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
            for number, page in by_number.items():
                archive.writestr(f"x_{number}_assignsubmission_file/feedback.html", page)
        spreadsheet.save(folder / "feedback.zip", data.getvalue())
        print(f"Wrote {_count(by_number, 'page')} to {folder / 'feedback.zip'}, to upload last")
