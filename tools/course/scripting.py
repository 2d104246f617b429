"""The steps of grading that version 0.1.0 offered to scripts. The command does more than these."""

import tempfile
from pathlib import Path

from tools.course.classroom import gradebook, spreadsheet
from tools.course.classroom.download import is_clutter
from tools.course.classroom.entries import Entry, note_duplicate_ids
from tools.course.classroom.names import Upload
from tools.course.classroom.results import mark_all
from tools.course.classroom.spreadsheet import as_text
from tools.course.rules import every_version
from tools.course.submission import Result


def submissions(folder: Path) -> list[Path]:
    """Every file in and below a folder, except what editors and systems leave there."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in files if not is_clutter(path.relative_to(folder).as_posix())]


def grade_all(assignment: str, folder: Path, files: list[Path], seconds: float) -> list[Result]:
    uploads = [Upload(path.relative_to(folder).as_posix(), path.read_bytes()) for path in files]
    with tempfile.TemporaryDirectory() as saved:
        results = mark_all(uploads, every_version(assignment), seconds, Path(saved))
    pairs = zip(uploads, results, strict=True)
    note_duplicate_ids([Entry(upload, r, r.student_id, notes=r.notes) for upload, r in pairs])
    return results


def write(results: list[Result], path: Path) -> None:
    """Write a gradebook of format 1. An earlier one is kept beside it."""
    questions = sorted({name for result in results for name in result.marks})
    lines = [["student_id", "file", "score", "out_of", *questions, "written", "note"]]
    for r in results:
        total = [f"{sum(r.marks.values()):g}", f"{r.possible:g}"] if r.marks else ["", ""]
        marks = [str(r.marks.get(name, "")) for name in questions]
        note = as_text("; ".join(r.notes))
        lines.append([as_text(r.student_id), as_text(r.file), *total, *marks, "", note])
    gradebook.save_keeping_earlier(path, spreadsheet.encoded(lines))
