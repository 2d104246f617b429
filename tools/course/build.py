"""Build the student notebooks and the Gradescope autograders under _build/assignments."""

import shutil
import tempfile
from pathlib import Path

import nbformat
from otter.assign import main as otter_assign

from tools import BUILD, ROOT
from tools.course.source import NAMES, master

ASSIGNMENTS = BUILD / "assignments"


def student_notebook(name: str, root: Path = ASSIGNMENTS) -> Path:
    return root / name / "student" / f"{name}.ipynb"


def autograder(name: str, root: Path = ASSIGNMENTS) -> Path:
    return root / name / "autograder" / f"{name}-autograder.zip"


def build(name: str, root: Path = ASSIGNMENTS) -> None:
    """Write one assignment's student notebook, worked notebook and autograder."""
    student, grader = student_notebook(name, root), autograder(name, root)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        # eoqlib is on no package index, so the autograder carries its own copy.
        shutil.copytree(ROOT / "eoqlib", work / "eoqlib", ignore=shutil.ignore_patterns("*.pyc"))
        nbformat.write(master(name), work / student.name)
        otter_assign(str(work / student.name), str(work / "out"), no_pdfs=True, no_run_tests=True)
        grader.parent.mkdir(parents=True, exist_ok=True)
        student.parent.mkdir(exist_ok=True)
        (archive,) = (work / "out" / "autograder").glob("*.zip")
        shutil.copy(archive, grader)
        for source, target in (
            ("student", student),
            ("autograder", grader.with_name(student.name)),
        ):
            notebook = nbformat.read(work / "out" / source / student.name, as_version=4)
            del notebook.metadata["otter"]  # the public checks are cells, and need no otter
            nbformat.write(notebook, target)


if __name__ == "__main__":
    for name in NAMES:
        build(name)
        print(*(path.relative_to(ROOT) for path in (student_notebook(name), autograder(name))))
