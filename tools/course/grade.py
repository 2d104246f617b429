"""Grade a folder of notebooks into a CSV gradebook. This runs the students' code as you."""

import argparse
import csv
import os
import re
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import count
from pathlib import Path

from eoqlib.coursework import canonical_id
from tools.course.build import autograder, build
from tools.course.source import NAMES
from tools.course.submission import Result, grade

_CLUTTER = {".ipynb_checkpoints", "__MACOSX", ".git", ".DS_Store", "Thumbs.db", "desktop.ini"}


def submissions(folder: Path) -> list[Path]:
    """Every file in and below a folder, except what editors and systems leave there."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in files if not _CLUTTER & set(path.relative_to(folder).parts)]


def grade_all(assignment: str, folder: Path, files: list[Path], seconds: float) -> list[Result]:
    workers = min(os.cpu_count() or 1, 4)
    with tempfile.TemporaryDirectory() as built, ThreadPoolExecutor(workers) as pool:
        build(assignment, Path(built))
        grader = autograder(assignment, Path(built))
        jobs = [
            pool.submit(
                grade, path, path.relative_to(folder).as_posix(), assignment, grader, seconds
            )
            for path in files
        ]
        try:
            for done, job in enumerate(as_completed(jobs), start=1):
                result = job.result()
                outcome = f"{sum(result.marks.values()):g} marks" if result.marks else "not graded"
                print(f"[{done}/{len(jobs)}] {result.file!a}: {outcome}", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    results = [job.result() for job in jobs]
    identified = [result for result in results if result.student_id]
    uses = Counter(canonical_id(result.student_id) for result in identified)
    for result in identified:
        if (files_with_id := uses[canonical_id(result.student_id)]) > 1:
            result.notes.append(f"duplicate ID, in {files_with_id} files")
    return results


def as_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, or rewrite as a number or a date."""
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "'"))
    numeric = re.fullmatch(r"\d[\d\s.,:/eE%+-]*", text) and not re.fullmatch(r"[1-9]\d{0,10}", text)
    return f"'{text}" if formula or numeric else text


def write(results: list[Result], path: Path) -> None:
    """Write the gradebook. An earlier one, which may hold marks added by hand, is kept."""
    if path.exists():
        names = (path.with_stem(f"{path.stem}-old-{i}") for i in count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        print(f"The earlier gradebook is now {kept}")
    questions = sorted({name for result in results for name in result.marks})
    # The byte-order mark tells Excel that the file is UTF-8.
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        book = csv.writer(file)
        book.writerow(["student_id", "file", "score", "out_of", *questions, "written", "note"])
        for r in results:
            total = [f"{sum(r.marks.values()):g}", f"{r.possible:g}"] if r.marks else ["", ""]
            marks = [r.marks.get(name, "") for name in questions]
            book.writerow(
                [as_text(r.student_id), as_text(r.file), *total, *marks, "", "; ".join(r.notes)]
            )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.course.grade", description=__doc__)
    parser.add_argument("assignment", choices=NAMES)
    parser.add_argument("folder", type=Path, help="the submissions; subfolders are searched too")
    parser.add_argument("--output", type=Path, default=Path("gradebook.csv"))
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each notebook")
    options = parser.parse_args(arguments)
    output: Path = options.output.resolve()
    books = (output.name, f"{output.stem}-old-")
    files = [path for path in submissions(options.folder) if not path.name.startswith(books)]
    if not files:
        parser.error(f"{options.folder} is not a folder with submissions in it")
    if output.is_dir() or not os.access(output.parent, os.W_OK):
        parser.error(f"--output must be a file in a folder that you can write to, not {output}")
    if not 0 < options.timeout < float("inf"):
        parser.error(f"--timeout must be a number of seconds above 0, not {options.timeout}")
    print(f"Running the code in {len(files)} submissions, with your permissions.", flush=True)
    write(grade_all(options.assignment, options.folder, files, options.timeout), output)
    print(f"Wrote {options.output}")


if __name__ == "__main__":
    main()
