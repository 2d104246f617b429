"""Merge the grader's marks with whatever the instructor has typed into the gradebook.

A row's last cell records what the grader wrote in it. Any cell that differs was typed, and is kept.
"""

import hashlib
import re
from collections import defaultdict
from posixpath import commonpath
from unicodedata import normalize

from tools.course.classroom.blind import hidden, hidden_in_name
from tools.course.classroom.entries import Entry
from tools.course.classroom.gradebook import (
    RECORD,
    Gradebook,
    Row,
    added_up,
    recorded,
    total_of_marks,
)
from tools.course.classroom.names import Upload, with_names_read
from tools.course.classroom.roster import Roster
from tools.course.classroom.spreadsheet import number, plain
from tools.course.source import WRITTEN_MARKS
from tools.course.submission import NO_ID

GONE = "this file is no longer among the submissions"
CHANGED = "the file has changed since it was marked, so check this row and then delete this note"
RESUBMITTED = (
    "Moodle shows that they have handed in again. Download all the submissions again and, "
    "if this file is still the one to mark, delete this note from its row"
)
EARLIER = "in the earlier gradebook"
TYPED_TOTAL = "the total was typed, and does not follow the marks"
#: In a record, in place of a value. What was typed stays so, even if the grader comes to agree.
_TYPED, HELD = "typed", "held"
_FORMAT_1_NOTE = re.compile(
    r"no student ID|no answer passed:.*|not graded:.*|duplicate ID, in \d+ files"
)


def hide_ids(book: Gradebook, known: list[str]) -> None:
    """Under blind marking, take out any ID that an earlier run copied from a notebook."""
    for row in book.rows:
        ids, is_format_1 = known, not row[RECORD] and "_assignsubmission_" in row["file"]
        if is_format_1 or recorded(row).get("id") == _digest(row["student_id"]):
            ids, row["student_id"] = [*known, row["student_id"]], ""
        row["file"], row["note"] = hidden_in_name(row["file"], ids), hidden(row["note"], ids)


def correct(book: Gradebook, entries: list[Entry]) -> None:
    """Give the entries what the instructor typed about whose each file is."""
    typed = {recorded(row).get("from"): x for row in book.rows if (x := _typed_lms_id(row))}
    for entry in entries:
        entry.other_lms_id = typed.get(_hash(entry.upload.sender), "")
    for i, row in _match(book.rows, entries).items():
        is_id = re.fullmatch(r"[\w@./ -]+", row["student_id"])  # format 1 could hold a line of code
        if is_id and recorded(row).get("id") != _digest(row["student_id"]):
            entries[i].student_id = row["student_id"]
        entries[i].settled_as = _typed_lms_id(row)


def _typed_lms_id(row: Row) -> str:
    return "" if recorded(row).get("lms") in (None, _digest(row["lms_id"])) else row["lms_id"]


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def update(book: Gradebook, entries: list[Entry]) -> list[Row]:
    """Give each entry a row, keeping what was typed in its old one. Returns them in that order.

    They come first in the gradebook, before any rows that have no entry.
    """
    earlier = _match(book.rows, entries)
    if book.rows and not earlier and not any(row[RECORD] for row in book.rows):
        print("The gradebook lists none of these files, so nothing is taken from it.")
        book.rows, book.extra = [], []
    if any(not row[RECORD] for row in earlier.values()):
        print("Marks are carried over from a gradebook that does not name its assignment.")
        print("Check that it is this one's, and read the notes that mention the earlier gradebook.")
    # A file that is handed in again unchanged starts with what was typed for its first copy.
    copies = {(entries[i].upload.sender, entries[i].digest): row for i, row in earlier.items()}
    rows = [
        _row(book, entry, earlier.get(i) or copies.get((entry.upload.sender, entry.digest)))
        for i, entry in enumerate(entries)
    ]
    taken = {id(row) for row in earlier.values()}
    gone = [row for row in book.rows if id(row) not in taken and _has_typing(book, row)]
    for row in (row for row in gone if row["file"]):  # the others were added by the instructor
        # A file stops counting when it goes. After that, the instructor may make it count again.
        row["latest"] = row["latest"].casefold() if _had_gone(row) else "no"
        if row[RECORD] and "gone" not in recorded(row):
            row[RECORD] += " gone:yes"
        row["note"] = "; ".join(dict.fromkeys([GONE, *filter(None, row["note"].split("; "))]))
    book.rows = rows + gone
    return rows


def note_resubmissions(book: Gradebook, roster: Roster) -> None:
    """A file's record keeps the date of the submission in the last worksheet that it met."""
    for row in (row for row in book.rows if row[RECORD]):
        with_names_read([upload := Upload(row["file"])])
        senders = roster.named_by(upload) if upload.lms == "Moodle" else []
        if dates := {plain(person.submitted) for person in senders} - {""}:
            before, date = recorded(row).get("submitted"), _hash(min(dates))
            if before and before != date and RESUBMITTED not in row["note"]:
                row["note"] = "; ".join(filter(None, [row["note"], RESUBMITTED]))
            row[RECORD] = _record(recorded(row) | {"submitted": date})


def _record(values: Row) -> str:
    return " ".join(map(":".join, values.items()))


def _digest(text: str) -> str:
    """It ignores what a spreadsheet may lose: leading zeros, and characters outside ASCII."""
    return _hash(re.sub(r"[^A-Za-z0-9]", "", text).lstrip("0"))[:6]


def _match(rows: list[Row], entries: list[Entry]) -> dict[int, Row]:
    """Each entry's old row: the one with its name, or else the only one of its sender that fits."""
    named = defaultdict(list)
    for row in (row for row in rows if row["file"]):
        named[normalize("NFC", row["file"])].append(row)
    paths = {recorded(row).get("from", name): f"./{name}" for name, (row, *_) in named.items()}
    top = commonpath([*paths.values()] or [""])  # the whole class may have moved out of it

    def fits(entry: Entry, row: Row) -> bool:
        upload, record = entry.upload, recorded(row)
        if f"/{upload.file}".endswith("/" + row["file"].removeprefix(f"{top}/")):
            return True
        if "from" in record:
            return (record["from"], record.get("file")) == (_hash(upload.sender), entry.digest)
        if upload.lms and f"_{upload.lms_id}_" not in row["file"]:  # older rows name no sender
            return False
        is_same_id = row["student_id"] == entry.result.student_id != ""  # all that format 1 has
        return record.get("file") == entry.digest if record else is_same_id

    found = (named[normalize("NFC", entry.upload.file)] for entry in entries)
    matched = {i: same.pop(0) for i, same in enumerate(found) if same}
    left = [row for same in named.values() for row in same]
    pairs = [(i, r) for i, e in enumerate(entries) if i not in matched for r in left if fits(e, r)]
    return matched | {i: r for i, r in pairs if sum(i == j or r is s for j, s in pairs) == 1}


def _typed(book: Gradebook, old: Row) -> Row:
    """The cells of an old row that the instructor filled in or changed."""
    record = recorded(old)
    typed = {column: old[column] for column in ["written", "comment", "adjustment", *book.extra]}
    # A sum that was typed, or worked out by a formula, is no correction if it is the right sum.
    sums = {"score": added_up(old, book.questions), "total": total_of_marks(old)}
    for column in [*book.questions, "score", "total"] if record else ["score", "total"]:
        computed = [record.get(column, ""), sums.get(column, "")]
        if old[column] and (
            number(old[column]) is None or number(old[column]) not in map(number, computed)
        ):
            typed[column] = old[column]
    if old["latest"].casefold() != record.get("latest", ""):
        typed["latest"] = old["latest"].casefold()
    typed["note"] = "; ".join(_own_notes(old))
    return {column: text for column, text in typed.items() if text}


def _own_notes(old: Row) -> list[str]:
    """The parts of a note that were not simply the grader's findings at the last run."""
    record = recorded(old)
    parts = [part for part in re.split(r"; +", old["note"]) if part not in ("", GONE)]
    if "notes" in record:
        return [part for part in parts if _note_digest(part) not in record["notes"].split(".")]
    if "note" in record:  # older records have one digest, of all the grader's parts together
        ends = (i for i in range(len(parts) + 1) if _digest("".join(parts[:i])) == record["note"])
        return parts[next(ends, 0) :]
    return [part for part in parts if not _FORMAT_1_NOTE.fullmatch(part)]


def _note_digest(part: str) -> str:
    """Letters outside ASCII count alike, since a spreadsheet may turn each into a question mark."""
    return _digest(part.encode("ascii", "replace").decode().replace("?", "x"))


def _had_gone(row: Row) -> bool:
    """Whether the file was already missing at the last run."""
    return "gone" in recorded(row) or GONE in row["note"]


def _has_typing(book: Gradebook, row: Row) -> bool:
    is_chosen = _had_gone(row) and row["latest"].casefold() == "yes"
    is_marked = bool(_typed(book, row).keys() - {"latest"} or _typed_lms_id(row))
    return not row[RECORD] or is_chosen or is_marked


def _row(book: Gradebook, entry: Entry, old: Row | None) -> Row:
    result, typed = entry.result, _typed(book, old) if old else {}
    ours = {name: f"{mark:g}" for name, mark in result.marks.items()} | {"latest": entry.latest}
    if old and _had_gone(old):  # a "no" was then the grader's, and a "yes" was typed
        typed.pop("latest", None)
        if old["latest"].casefold() == "yes":
            typed["latest"] = "yes"
    # These stay in the note until the instructor deletes them.
    reminders = _carry_over(book, old, ours, typed) if old and not old[RECORD] else []
    record, own = recorded(old or {}), typed.get("note", "").split("; ")
    if record.get("file", entry.digest) != entry.digest:
        own = [part for part in own if part != RESUBMITTED]
        over = " and ".join(x for x in [*book.questions, "score", "total"] if x in typed)
        still = f". What you typed under {over} is still there" * bool(over)
        reminders += [CHANGED + still] if typed.keys() - {"note"} else []
        record.pop("submitted", None)

    row = dict.fromkeys(book.columns, "") | ours | typed
    ours["score"] = added_up(row, book.questions)
    row["score"] = typed.get("score", ours["score"])
    out_of = book.source.automatic_marks
    most = {name: question.marks for name, question in book.source.questions.items()}
    most |= {"score": out_of, "written": WRITTEN_MARKS, "total": book.source.total_marks}
    marks = {column: number(typed[column]) for column in most if column in typed}
    wrong = [column for column, x in marks.items() if x is None or not 0 <= x <= most[column]]
    ours["total"] = "" if wrong else total_of_marks(row)

    notes = [entry.doubt, "" if "latest" in typed else entry.choice, *entry.notes]
    notes += [note for note in result.notes if not (note == NO_ID and entry.student_id)]
    notes = [note.removeprefix("not graded: ") for note in notes] if row["score"] else notes
    notes += [f"{column} must be a number from 0 to {most[column]:g}" for column in wrong]
    if row["adjustment"] and number(row["adjustment"]) is None:
        notes.append("adjustment must be a number, such as -2")
    notes += [TYPED_TOTAL] * ("total" in typed)
    sender = _hash(entry.upload.sender)
    if not row["adjustment"]:
        for other in book.rows:
            if other is not old and other["adjustment"] and recorded(other).get("from") == sender:
                notes.append(f"their other file has the adjustment {other['adjustment']}")
    notes = [" ".join(note.replace(";", ",").split()) for note in notes if note]
    ours |= {"assignment": book.source.name, "file": entry.digest, "from": sender}
    ours["latest"] = _TYPED if "latest" in typed else entry.latest
    ours |= {"notes": ".".join(map(_note_digest, notes)), "id": _digest(result.student_id)}
    ours["lms"] = _TYPED if entry.settled_as else HELD if entry.doubt else _digest(entry.lms_id)
    ours["submitted"] = record.get("submitted", "")
    kept = old if old and not entry.doubt else row  # a run without the roster knows less
    is_late = entry.upload.late or any(person.late for person in entry.people)
    return row | {
        "student_id": entry.student_id,
        "file": entry.upload.file,
        "out_of": f"{result.possible or out_of:g}" if row["score"] else "",
        "total": typed.get("total", ours["total"]),
        "note": "; ".join(dict.fromkeys(filter(None, [*notes, *own, *reminders]))),
        "name": entry.name or kept["name"],
        "lms_id": entry.lms_id,
        "late": "yes" if is_late else (old or row)["late"],
        RECORD: _record(ours),
    }


def _carry_over(book: Gradebook, old: Row, ours: Row, typed: Row) -> list[str]:
    """In a row with no record, a question's mark may be typed or the grader's: keep the higher."""
    changed = [q for q in book.questions if old[q] and number(old[q]) != number(ours.get(q, ""))]
    for q in changed:
        if (before := number(old[q])) is None or before > (number(ours.get(q, "")) or 0):
            typed[q] = old[q]
    reminders = [
        f"{q} was {old[q]} {EARLIER}, and the grader now gives {ours.get(q, 'none')}"
        for q in changed
    ]
    if changed and old["total"]:  # a column that the instructor added
        reminders.append(f"total was {old['total']} {EARLIER}")
    if "score" in typed:
        reminders.append("the earlier gradebook's score is kept, though it was not the sum")
    return reminders
