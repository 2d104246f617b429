"""Read one submission, and run it against an autograder in a process of its own."""

import ast
import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
import psutil
from nbformat.v4 import new_code_cell, new_notebook

from eoqlib.coursework import canonical_id
from tools.course.source import CHECK_TAG, PLACEHOLDER


class Ungraded(Exception):
    """Why a submission has no score."""


@dataclass
class Result:
    file: str
    student_id: str = ""
    marks: dict[str, float] = field(default_factory=dict)
    possible: float = 0.0
    notes: list[str] = field(default_factory=list)


def grade(path: Path, label: str, assignment: str, autograder: Path, seconds: float) -> Result:
    """A submission's marks, or the reason why it has none."""
    result = Result(label)
    try:
        cells, handed_out_as = _read(path)
        result.student_id = _student_id(cells)
        if handed_out_as not in (None, assignment):
            raise Ungraded(f"this is the assignment {handed_out_as!r}")
        if not result.student_id:
            result.notes.append("no student ID")
        for test in _run(cells, autograder, seconds):
            if "max_score" in test:
                result.marks[test["name"]] = round(test["score"], 2)
                result.possible += test["max_score"]
        if not any(result.marks.values()):
            result.notes.append("no answer passed: the notebook may be blank, or its code may fail")
    except Ungraded as reason:
        result.notes.append(f"not graded: {reason}")
    return result


def _read(path: Path) -> tuple[list[str], str | None]:
    """The code cells, and the assignment that the notebook says it is."""
    try:
        data = path.read_bytes()
        if data.startswith(b"PK"):
            raise Ungraded("this is a zip archive; unpack the notebook into the folder")
        notebook = json.loads(data)  # this also reads UTF-16 and byte-order marks
        cells = [
            "".join(cell["source"])
            for cell in notebook["cells"]
            if cell["cell_type"] == "code"
            and CHECK_TAG not in cell.get("metadata", {}).get("tags", [])
        ]
        "".join(cells).encode()  # half a surrogate pair is valid JSON, but cannot be saved
        return cells, notebook.get("metadata", {}).get("eoqlib", {}).get("assignment")
    except OSError as error:
        raise Ungraded(f"the file cannot be read ({error.strerror})") from error
    except UnicodeError as error:
        raise Ungraded("the file is not Unicode text; save it again from Jupyter") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise Ungraded("the file is not a notebook, or is damaged") from error


def _student_id(cells: list[str]) -> str:
    """The last ID typed, found without running anything, so that a stuck notebook has one too."""
    typed = re.findall(r"^STUDENT_ID\s*=\s*(.+)", "\n".join(cells), flags=re.MULTILINE)
    if not typed:
        return ""
    try:
        text = str(ast.literal_eval(typed[-1]))
    except (ValueError, SyntaxError, TypeError):
        text = typed[-1]
    return (
        "" if not text.strip() or canonical_id(text) == canonical_id(PLACEHOLDER) else text.strip()
    )


def _run(cells: list[str], autograder: Path, seconds: float) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        work = Path(folder)
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = new_notebook(cells=[*map(new_code_cell, cells)], metadata={"kernelspec": kernel})
        nbformat.write(notebook, work / "submission.ipynb")
        command = [
            "run",
            "submission.ipynb",
            "--autograder",
            str(autograder.resolve()),
            "--no-logo",
        ]
        process = psutil.Popen(
            [sys.executable, "-m", "otter", *command],
            cwd=work,
            env=os.environ | dict.fromkeys(["TMPDIR", "TEMP"], folder) | {"MPLBACKEND": "agg"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            process.wait(seconds)
        except psutil.TimeoutExpired:
            _stop(process)
            raise Ungraded(f"still running after {seconds:g} seconds") from None
        try:
            tests = json.loads((work / "results.json").read_bytes())["tests"]
        except (OSError, ValueError, KeyError):
            tests = []
        if not any("max_score" in test for test in tests):
            raise Ungraded("the notebook stopped Python before its answers could be checked")
        return tests


def _stop(process: psutil.Process) -> None:
    """Kill a process and its descendants. The kernel is not in its process group."""
    with contextlib.suppress(psutil.NoSuchProcess):
        for victim in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                victim.kill()
        process.wait()
