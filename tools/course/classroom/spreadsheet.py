"""CSV files as spreadsheets save them, and as they must be written for one to open safely."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from threading import get_ident

from tools.course.classroom import Refused

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass
class Sheet:
    header: list[str]
    rows: list[list[str]]  # each as long as the header
    separator: str

    @property
    def headings(self) -> list[str]:
        return [plain(heading) for heading in self.header]


def plain(heading: str) -> str:
    """A heading without its case, spaces or punctuation, so that "Student ID" is "student_id"."""
    return re.sub(r"[\W_]", "", heading.casefold())


def number(cell: str) -> float | None:
    """A cell's number, with a decimal point or a decimal comma."""
    text = cell.strip().replace(",", ".").replace("−", "-")
    return float(text) if re.fullmatch(r"[-+]?\d*\.?\d+", text) else None


def read(path: Path, is_wanted: Callable[[Sheet], bool], encoding: str = "") -> Sheet | None:
    """The table under the first row that, as a header, gives one that ``is_wanted``."""
    text = _decoded(path, encoding)
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    found = []
    for separator in ",;\t|":
        lines = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != "\t"
        )
        rows = [cells for line in lines if any(cells := [cell.strip() for cell in line])]
        for top, header in enumerate(rows[:20]):
            width = max(len(row) for row in rows[top:])
            padded = [row + [""] * (width - len(row)) for row in rows[top:]]
            if is_wanted(sheet := Sheet(padded[0], padded[1:], separator)):
                found.append((len(header), sheet))
                break
    return max(found, key=lambda pair: pair[0])[1] if found else None


def _decoded(path: Path, encoding: str) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise Refused(f"{path} cannot be read ({error.strerror})") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise Refused(f"{path} is a workbook. In the spreadsheet, save it as CSV UTF-8")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if marked == "utf-8" and b"\0" in data[:40]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(marked).replace("\0", "")
    except UnicodeDecodeError as error:
        is_mostly_unicode = not data.decode(errors="ignore").isascii()
        if marked != "utf-8" or (is_mostly_unicode and not encoding):
            line = error.object[: error.start].count(b"\n") + 1
            raise Refused(
                f"line {line} of {path} has a byte that is not Unicode, though the rest is. Export "
                "it again or mend that line. If it is in another encoding, name that with ENCODING"
            ) from None
        if not encoding:
            print(f"{path} is not Unicode, so it is read as Western European. If names or comments")
            print("come out wrong, save it as CSV UTF-8, or name its encoding with ENCODING.")
    try:
        return data.decode(encoding or "cp1252").replace("\0", "")
    except (UnicodeDecodeError, LookupError) as error:
        raise Refused(f"{path} cannot be read ({error}). Save it as CSV UTF-8") from None


def is_formula(text: str) -> bool:
    return text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))


def as_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, or rewrite as a number or a date."""
    numeric = re.fullmatch(r"\d[\d\s.,:/eE%+-]*", text) and not re.fullmatch(r"[1-9]\d{0,10}", text)
    return f"'{text}" if is_formula(text) or text.startswith("'") or numeric else text


def from_text(cell: str) -> str:
    """Undo :func:`as_text`."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell


def encoded(
    rows: Iterable[Iterable[str]], separator: str = ",", *, for_excel: bool = True
) -> bytes:
    """A CSV file's bytes.

    Every cell is quoted: LibreOffice splits a bare one at a semicolon, and Blackboard asks for it.
    Excel needs a byte-order mark to see that it is UTF-8.
    """
    text = io.StringIO()
    dialect = "excel" if for_excel else "unix"
    csv.writer(text, dialect, delimiter=separator, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode("utf-8-sig" if for_excel else "utf-8", errors="backslashreplace")


def save(path: Path, data: bytes) -> None:
    """Write a file whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{get_ident()}.part")
    partial.write_bytes(data)
    try:
        partial.replace(path)
    except PermissionError:
        partial.unlink()
        raise Refused(f"{path} cannot be written. If it is open, close it and run again") from None
