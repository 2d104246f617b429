"""Grade a class's notebooks into a CSV gradebook. This runs the students' code as you."""

import argparse
import io
import os
import sys
from pathlib import Path

from tools.course.classroom import Refused, blind, gradebook, merge, returns
from tools.course.classroom.download import uploads
from tools.course.classroom.entries import Entry, settle
from tools.course.classroom.results import load, mark_all
from tools.course.classroom.roster import Roster
from tools.course.classroom.spreadsheet import as_text
from tools.course.rules import every_version
from tools.course.scripting import grade_all, submissions, write
from tools.course.source import NAMES
from tools.course.submission import SECONDS

__all__ = ["as_text", "grade_all", "main", "submissions", "write"]
#: Deleted first, so that a run that stops leaves none to upload. 0.3.0 wrote import-marks-only.csv.
_RETURNS = ["import.csv", "import-marks-only.csv", "corrections.csv", "missing.csv"]
_RETURNS += ["feedback.zip", "feedback/*.html"]


def _grade(options: argparse.Namespace) -> None:
    known, output = every_version(options.assignment), options.output
    source, files = known[0].source, output.with_name(f"{output.stem}-files")
    if output.is_dir() or not os.access(output.resolve().parent, os.W_OK):
        raise Refused(f"--output must be a file in a folder that you can write to, not {output}")
    for stale in [path for pattern in _RETURNS for path in files.glob(pattern)]:
        stale.unlink()
    if not 0 < options.timeout < float("inf"):
        raise Refused(f"--timeout must be a number of seconds above 0, not {options.timeout}")
    roster_path = Path(options.roster or "").resolve()
    if roster_path == output.resolve():
        raise Refused("the roster and the gradebook must be different files")

    def is_ours(path: Path) -> bool:
        workbooks = [output.stem + suffix for suffix in gradebook.WORKBOOKS]
        is_book = path.name.startswith((output.name, f"{output.stem}-old-", *workbooks))
        return is_book or path.resolve() == roster_path or files.resolve() in path.resolve().parents

    found, roster = uploads(options.folder, is_ours), None
    if not found:
        raise Refused(f"{options.folder} is not a folder or a zip file with submissions in it")
    if options.roster:
        column = options.column or source.name
        roster = Roster(Path(options.roster), column, source.total_marks, options.encoding, found)
    saved = files / "saved"
    results = mark_all(found, known, options.timeout, saved)

    copy = saved / "gradebook.csv"
    book = gradebook.read(output, source, options.encoding, copy)  # only now: it may be just edited
    everyone = [Entry(x, r, r.student_id) for x, r in zip(found, results, strict=True)]
    if blind.is_blind(found, roster):
        seen = filter(None, map(load, saved.glob("*.json")))  # earlier attempts too
        merge.hide_ids(book, blind.hide(everyone, seen))
    merge.correct(book, everyone)
    settle(everyone, roster)
    rows = merge.update(book, everyone)
    if roster:
        merge.note_resubmissions(book, roster)
    workbooks = gradebook.newer_workbooks(output)
    gradebook.write(book, output, copy)
    print(f"Wrote {output}")
    others = book.rows[len(rows) :]
    returns.write(files, source, list(zip(everyone, rows, strict=True)), others, roster)
    for workbook in workbooks:
        print(f"{workbook} is newer than {output}, and was NOT read. If your marks are in it,")
        print(f"open it, save it as CSV under the name {output.name}, and grade again.")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.course.grade", description=__doc__)
    add = parser.add_argument
    add("assignment", choices=NAMES)
    add("folder", type=Path, help="the submissions: a zip file, or a folder and its subfolders")
    add("--output", type=Path, default="gradebook.csv", help="the gradebook to write or update")
    add("--roster", help="a CSV list of the class, best as the LMS exports it")
    add("--column", default="", help="part of this assignment's heading in the roster")
    add("--encoding", default="", help="of a roster or gradebook that is not Unicode, as in cp1251")
    add("--timeout", type=float, default=SECONDS, help="seconds for each notebook's checks")
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _grade(options)
    except Refused as reason:
        parser.error(str(reason))
    except KeyboardInterrupt:
        sys.exit("Stopped. The results so far are saved, so the same command will carry on.")


if __name__ == "__main__":
    main()
