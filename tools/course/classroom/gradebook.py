"""The gradebook as a file: its columns, and how it is read and written.

Format 1 had no columns after ``note``.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, takewhile
from pathlib import Path

from tools.course.classroom import Refused, spreadsheet
from tools.course.classroom.spreadsheet import Sheet, as_text, from_text, number, plain
from tools.course.source import Source

RECORD = "grader_record"
SHIFTED = "its cells had shifted, so type yours again and then delete this note. They held"
_LOOKS_LIKE_RECORD = re.compile(r"assignment:\S+ file:\w{8} ")
WORKBOOKS = (".xlsx", ".xls", ".ods", ".numbers")

Row = dict[str, str]


def added_up(row: Row, columns: list[str]) -> str:
    """The sum of some cells, or "" unless all of them hold numbers."""
    numbers = [number(row[column]) for column in columns]
    return "" if None in numbers else f"{sum(filter(None, numbers)):g}"


def total_of_marks(row: Row) -> str:
    """The total that a row's marks give, whatever is under ``total``."""
    marks = added_up(row, ["score", "written"] + ["adjustment"] * bool(row["adjustment"]))
    return "0" if marks.startswith("-") else marks


@dataclass
class Gradebook:
    source: Source
    rows: list[Row] = field(default_factory=list)
    #: The columns that the instructor added.
    extra: list[str] = field(default_factory=list)
    separator: str = ","

    @property
    def questions(self) -> list[str]:
        return list(self.source.questions)

    @property
    def columns(self) -> list[str]:
        first = ["student_id", "file", "score", "out_of", *self.questions, "written", "note"]
        rest = ["comment", "adjustment", "total", "name", "lms_id", "late", "latest"]
        return [*first, *rest, *self.extra, RECORD]


def read(path: Path, source: Source, encoding: str, copy: Path) -> Gradebook:
    """This assignment's gradebook as the instructor left it, or an empty one.

    ``copy`` is the gradebook as the grader last wrote it, which restores a deleted record.
    """
    book = _read(path, source, encoding)
    if book is None:  # perhaps another assignment took this one's place
        kept = reversed(list(takewhile(Path.exists, _old_names(path))))
        found = ((name, _read(name, source, encoding, quiet=True)) for name in kept)
        for name, book in found:
            if book and any(row[RECORD] for row in book.rows):
                print(f"This assignment's marks are taken from {name}")
                return book
        return Gradebook(source)
    if ours := _read(copy, source, "", quiet=True):
        records = {row["file"]: row[RECORD] for row in ours.rows}
        for row in (row for row in book.rows if row["latest"] or row["total"]):
            row[RECORD] = row[RECORD] or records.get(row["file"], "")
    return book


def _read(path: Path, source: Source, encoding: str, *, quiet: bool = False) -> Gradebook | None:
    """None if the file is not a gradebook for this assignment."""
    book = Gradebook(source)
    if not path.exists():
        return book

    def is_gradebook(sheet: Sheet) -> bool:
        return {"file", "written"} <= set(sheet.headings) or plain(RECORD) in sheet.headings

    sheet = spreadsheet.read(path, is_gradebook, encoding)
    problem = "has no columns named file and written"
    if sheet:
        ours = {plain(column): column for column in book.columns} | {"comments": "comment"}
        header: list[str] = []
        for position, heading in enumerate(sheet.header, start=1):
            name = ours.get(plain(heading), from_text(heading))
            is_new = name and name not in header
            header.append(name if is_new else f"{name} column {position}".strip())
        rows = [dict(zip(header, map(from_text, row), strict=True)) for row in sheet.rows]
        rows = [_set_straight(row, source) for row in rows]
        others = {recorded(row).get("assignment") for row in rows} - {None, source.name}
        lost = [name for name in ("file", *book.questions, "written") if name not in header]
        if lost and RECORD in header and not (others or quiet):
            raise Refused(f"{path} has no column headed {lost[0]}. Put that heading back")
        if not others:
            is_unnamed = re.compile(r"column \d+").fullmatch
            used = [h for h in header if not is_unnamed(h) or any(row[h] for row in rows)]
            book.extra = [h for h in used if h not in book.columns]
            book.rows = [dict.fromkeys(book.columns, "") | row for row in rows]
            book.separator = sheet.separator
            return book
        problem = f"is for the assignment {others.pop()}"
    if not quiet:
        print(f"{path} {problem}, so nothing is taken from it.")
    return None


def _set_straight(row: Row, source: Source) -> Row:
    """A row whose record is out of its column has shifted, and its cells may mean anything.

    Those that may have moved are emptied, and listed in the note so that nothing typed is lost.
    """
    strays = [c for c, text in row.items() if c != RECORD and _LOOKS_LIKE_RECORD.search(text)]
    if not strays:
        return row
    columns = list(row)
    # Only text is split, and between the file's name and the note there are only numbers.
    marks = [row.get(column, "") for column in ("score", *source.questions, "written")]
    marks_in_place = number(row.get("out_of", "")) == source.automatic_marks and all(
        number(mark) is not None for mark in marks if mark
    )
    first = "note" if marks_in_place and row.get("score") and "note" in row else "score"
    moved = columns[columns.index(first) if first in row else 0 :]
    held = [row[c] for c in moved if row[c] and not _LOOKS_LIKE_RECORD.search(row[c])]
    note = f"{SHIFTED}: {' | '.join(held)}".replace(";", ",")
    record = re.sub(r"latest:\S*", "latest:", row[strays[0]])
    return row | dict.fromkeys(moved, "") | {"note": note, RECORD: record}


def _old_names(path: Path) -> Iterator[Path]:
    return (path.with_stem(f"{path.stem}-old-{i}") for i in count(1))


def write(book: Gradebook, path: Path, copy: Path) -> None:
    """Write the gradebook and its copy. An earlier one that differs is kept beside it."""
    numeric = {"score", "out_of", *book.questions, "written", "adjustment", "total"}
    point = "," if book.separator == ";" else "."  # a semicolon means that decimals have a comma

    def cell(row: Row, column: str) -> str:
        text = row[column]
        if column in numeric and (value := number(text)) is not None:
            return f"{value:g}".replace(".", point)
        is_own_number = column in book.extra and re.fullmatch(r"-?(0|[1-9]\d*)([.,]\d+)?", text)
        return text if is_own_number else as_text(text)

    lines = [[cell(row, column) for column in book.columns] for row in book.rows]
    data = spreadsheet.encoded([map(as_text, book.columns), *lines], book.separator)
    spreadsheet.save(copy, data)
    if not (path.exists() and path.read_bytes() == data):
        save_keeping_earlier(path, data)


def newer_workbooks(path: Path) -> list[Path]:
    """Copies in a spreadsheet's own format that were saved after the gradebook."""
    copies = [path.with_suffix(suffix) for suffix in WORKBOOKS]
    saved = path.stat().st_mtime if path.exists() else 0
    return [copy for copy in copies if copy.exists() and copy.stat().st_mtime > saved]


def save_keeping_earlier(path: Path, data: bytes) -> None:
    if path.exists():
        kept = next(name for name in _old_names(path) if not name.exists())
        spreadsheet.save(kept, path.read_bytes())
        print(f"The earlier gradebook is kept as {kept}")
    spreadsheet.save(path, data)


def recorded(row: Row) -> dict[str, str]:
    """What the grader wrote in a row."""
    return dict(re.findall(r"(\w+):(\S*)", row.get(RECORD, "")))
