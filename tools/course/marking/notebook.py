"""What a submitted notebook says, found without running it."""

import ast
import json
import re
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from eoqlib.coursework import canonical_id
from tools.course.source import ANSWER_PLACEHOLDER, CALCULATIONS, PLACEHOLDER, RUBRIC

_STAMP = re.compile(r"# Handout: ([\w-]+), format (\d+), version (\w+)")
_FORMAT_1_NAME = re.compile(r'coursework\.parameters\("([\w-]+)", "sample"\)')
_FORMAT_1_CHECK = re.compile(
    r"coursework\.check\(\n    lambda: (\w+)\(sample"
    r"((?:,(?: |\[|\]|,|'\w+'|\d{1,3}(?!\d)|\.)+)?)\),\n"
    r"    expected=(\[[-\d., e]+\]|[-\d.e]+),\n    hint=['\"].{20}"
)
_ID_LINE = re.compile(r"(?m)^([ \t]*STUDENT_ID[ \t]*(?::[ \t]*str[ \t]*)?=(?!=)[ \t]*)(.*)")
_BARE_ID = re.compile(r"[\"'“”‘’]?([\w@./-]+)[\"'“”‘’]?[ \t;]*(#.*)?")
_KINDS = {".py": "a Python script", ".html": "a web page", ".txt": "a text file"}


class Ungraded(Exception):
    """Why a submission has no score."""


class Unrelated(Ungraded):
    """A file that is no attempt at the assignment, and what it is."""


@dataclass
class Cell:
    kind: str
    source: str
    #: Its stored outputs, and the pictures pasted into it by name. Each is a text by media type.
    outputs: list[dict[str, str]] = field(default_factory=list)
    attachments: dict[str, dict[str, str]] = field(default_factory=dict)


@dataclass
class Notebook:
    cells: list[Cell]
    assignment: str | None = None
    format: int = 1
    version: str = ""
    #: The last ID typed, if it can be read without running anything.
    typed_id: str = ""
    id_was_mended: bool = False
    #: In format 1, each call that a check cell makes, and the results that it expects.
    sample_answers: dict[str, list[list[float]]] = field(default_factory=dict)

    @property
    def code(self) -> str:
        return "\n".join(cell.source for cell in self.cells if cell.kind == "code")


def what_else(data: bytes, name: str) -> str:
    """What a file is, or "" if it may be a notebook."""
    suffix = PurePosixPath(name).suffix.lower()
    if data.startswith(b"%PDF"):
        return "a PDF"
    if data.startswith(b"PK"):
        return "an archive or an Office file"
    if suffix == ".ipynb" or b'"cell_type":' in data.replace(b"\0", b""):
        return ""
    return _KINDS.get(suffix, f"a {suffix} file" if suffix else "a file of an unknown kind")


def read(data: bytes, name: str) -> Notebook:
    if kind := what_else(data, name):
        raise Unrelated(f"this is {kind}, and not a notebook")
    try:
        raw = json.loads(data)  # this also reads UTF-16 and byte-order marks
        notebook = Notebook([_cell(cell) for cell in raw["cells"]])
        stamp = raw.get("metadata", {}).get("eoqlib", {})
        notebook.assignment, notebook.version = stamp.get("assignment"), stamp.get("version", "")
        notebook.format = stamp.get("format", 1)
    except UnicodeError as error:
        raise Ungraded("the file is not Unicode text (save it again from Jupyter)") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise Ungraded("the file is not a notebook, or is damaged") from error

    # Some editors drop the metadata, so the code names the handout too.
    code = notebook.code
    if found := _STAMP.search(code):
        notebook.assignment, notebook.format, notebook.version = found[1], int(found[2]), found[3]
    elif found := _FORMAT_1_NAME.search(code):
        notebook.assignment = notebook.assignment or found[1]
    for function, arguments, expected in _FORMAT_1_CHECK.findall(code):
        if re.fullmatch(r"[a-z_]+", function) and f"def {function}(p" in code:
            numbers = [float(x) for x in re.findall(r"-?\d+\.?\d*(?:e-?\d+)?", expected)]
            notebook.sample_answers.setdefault(f"{function}(p{arguments})", []).append(numbers)
    _read_id(notebook, code)
    return notebook


def _cell(raw: dict[str, Any]) -> Cell:
    def texts(data: dict[str, Any]) -> dict[str, str]:
        return {kind: _text(x) for kind, x in data.items() if kind.startswith(("text/", "image/"))}

    cell = Cell(raw["cell_type"], _text(raw["source"]))
    for output in raw.get("outputs") or []:
        printed = output.get("text") or f"{output.get('ename', '')}: {output.get('evalue', '')}"
        cell.outputs.append(texts(output.get("data", {"text/plain": printed})))
    cell.attachments = {name: texts(x) for name, x in (raw.get("attachments") or {}).items()}
    return cell


def _text(lines: str | list[str]) -> str:
    """Half a surrogate pair is valid JSON, but cannot be saved."""
    return "".join(lines).encode(errors="replace").decode().replace("\r\n", "\n")


def _read_id(notebook: Notebook, code: str) -> None:
    """Find the last ID typed, and put quotation marks around one that lacks them."""

    def mend(line: re.Match[str]) -> str:
        try:
            value = ast.literal_eval(line[2])
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            value = None
        bare = _BARE_ID.fullmatch(line[2])
        if isinstance(value, str):
            notebook.typed_id, notebook.id_was_mended = real_id(value), False
        elif bare and not re.search(rf"(?m)^{re.escape(bare[1])} *=", code):  # not a variable
            notebook.typed_id, notebook.id_was_mended = bare[1], True
            return f"{line[1]}{bare[1]!r}"
        return line[0]

    for cell in notebook.cells:
        if cell.kind == "code":
            cell.source = _ID_LINE.sub(mend, cell.source)


def real_id(text: str) -> str:
    """The ID without surrounding spaces, or "" if it is blank or still the placeholder."""
    return text.strip() if text.strip() and canonical_id(text) != canonical_id(PLACEHOLDER) else ""


def own_work(notebook: Notebook, prompt: str) -> tuple[list[str], list[Cell]]:
    """The code before the last question, and the cells from there on, less the handout's text."""
    heading, cells = prompt.splitlines()[0], notebook.cells
    starts = [i for i, cell in enumerate(cells) if heading in cell.source]
    checks = [
        i + 1
        for i, cell in enumerate(cells)
        if re.match(r"check_question\(|coursework\.check", cell.source)
    ]
    handed_out = [
        r"\s+".join(map(re.escape, prompt.split())),
        r"\| Marks \| For \|\s+\|---\|---\|",
        *(re.escape(f"| {marks} | {words} |") for marks, words in RUBRIC),
        r"<!-- (BEGIN|END) QUESTION -->",
        re.escape(ANSWER_PLACEHOLDER),
        re.escape(CALCULATIONS),
    ]
    part, first = [], (starts[:1] or checks[-1:] or [0])[0]
    while first and cells[first - 1].kind != "code":  # an answer typed just above the question
        first -= 1
    for cell in cells[first:]:
        if source := re.sub("|".join(handed_out), "", cell.source).strip():
            part.append(replace(cell, source=source))
    code = [cell.source for cell in cells[:first] if cell.kind == "code"]
    is_ours = re.compile(rf"{_STAMP.pattern}|\Acheck_question\(\d\)\s*\Z").search
    return [source for source in code if source.strip() and not is_ours(source)], part
