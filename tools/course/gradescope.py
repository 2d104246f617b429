"""Gradescope's side. Otter's scripts set up the machine, and our grader marks and reports.

The zip also holds tests in otter's format, so that ``otter run`` gives the same marks.
"""

import contextlib
import json
import os
import stat
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from tools import ROOT
from tools.course.rules import Rules, every_version
from tools.course.submission import NO_ID, SECONDS, Result, Standing, mark

CONFIG = {
    # `otter run` runs a notebook before its tests, and one endless cell would cost every mark. It
    # starts each cell with "SEED_VARIABLE = SEED", and this value makes that an unknown cell magic.
    "seed": 0,
    "seed_variable": "%%not_run_by_otter",
    "print_summary": False,
}

#: Takes the place of otter's run_otter.py, which Gradescope's machine runs.
ENTRY = """\
import sys
from pathlib import Path

source = Path(__file__).resolve().parent
sys.path.insert(0, str(source / "files"))

from tools.course.gradescope import report

report({assignment!r}, source.parent)
"""

_CASE = """
@test_case(points={points})
def test_{number}():
    from tools.course.gradescope import failure
    problem = failure{arguments}
    assert not problem, problem
"""


def report(assignment: str, home: Path) -> None:
    """Mark what is in Gradescope's folder ``submission``, and write its ``results.json``."""
    with _unprivileged(home) as user:
        result = _marked(assignment, home / "submission", user)
    problems = [note for note in result.notes if note.startswith(("not graded", NO_ID))]
    questions = every_version(assignment)[0].source.questions
    # That an answer is absent gives nothing away, and the student can still hand in again.
    problems += [
        why
        for name, q in questions.items()
        for why in result.reasons.get(name, [])[:1]
        if why.startswith(f"{q.function} is ")
    ]
    read = f"It was read, with the ID {result.student_id}. Its marks are hidden until published."
    tests: list[dict[str, Any]] = [
        {
            "name": "Your notebook",
            "status": "failed" if problems else "passed",
            "output": "\n".join(problems) or read,
            "visibility": "visible",
        }
    ]
    for name, question in questions.items():
        advice = result.advice.get(name, "Every check passed.") if result.marks else problems[0]
        tests.append(
            {
                "name": name,
                "score": result.marks.get(name, 0),
                "max_score": question.marks,
                "output": "\n".join([advice, *(result.troubles if name in result.advice else [])]),
                "visibility": "after_published",
            }
        )
    if result.notes:
        status = "failed" if result.warnings else "passed"
        notes = {"name": "Notes for the instructor", "output": "\n".join(result.notes)}
        tests.append(notes | {"status": status, "visibility": "hidden"})
    (home / "results" / "results.json").write_text(json.dumps({"tests": tests}), encoding="ascii")


def _marked(assignment: str, folder: Path, user: str = "") -> Result:
    """The result of the one notebook in a folder that stands highest."""
    paths = [p for p in sorted(folder.rglob("*")) if p.is_file()]
    paths = [
        p for p in paths if not any(x.startswith((".", "__")) for x in p.relative_to(folder).parts)
    ]
    if folder == ROOT:  # under `otter run`, our own files are there too
        paths = [path for path in paths if path.parent == ROOT]
    modules = {path.name: path.read_bytes() for path in paths if path.suffix == ".py"}
    known = every_version(assignment)
    results = [mark(path.read_bytes(), path.name, known, SECONDS, modules, user) for path in paths]
    highest = max((result.standing for result in results), default=Standing.UNRELATED)
    best = [result for result in results if result.standing == highest]
    if len(best) == 1 or (best and highest <= Standing.BLANK):
        return best[0]
    return Result("", notes=[f"not graded: hand in one notebook with answers, not {len(best)}"])


@contextlib.contextmanager
def _unprivileged(home: Path) -> Iterator[str]:
    """The user who is to run the student's code, or "" unless we are root, as on Gradescope.

    Meanwhile only root can enter ``home``, and anyone can pass through the folders above Python,
    which otter installs under /root.
    """
    if sys.platform == "win32" or os.geteuid() != 0:
        yield ""
        return
    pythons = [Path(prefix).resolve() for prefix in (sys.prefix, sys.base_prefix)]
    above = {folder for python in pythons for folder in (python, *python.parents)}
    modes = {path: stat.S_IMODE(path.stat().st_mode) for path in [*above, home]}
    closed = [path for path in above if not modes[path] & stat.S_IXOTH]
    try:
        for path in closed:
            path.chmod(modes[path] | stat.S_IXOTH)
        home.chmod(0o700)
        yield "nobody"
    finally:
        for path in [*closed, home]:
            path.chmod(modes[path])


def otter_tests(rules: Rules) -> dict[str, str]:
    """A test file for each question, in which each case asks the grader about one check."""
    files = {}
    for question, checks in rules.checks.items():
        files[question] = (
            f"from otter.test_files import test_case\n\nOK_FORMAT = False\nname = {question!r}\n"
        )
        for i, check in enumerate(checks):
            arguments = rules.source.name, question, i
            files[question] += _CASE.format(points=check.marks, number=i, arguments=arguments)
    return files


@cache
def _marked_for_otter(assignment: str) -> Result:
    """Otter copies our files into the submission's folder, so that is ROOT here."""
    return _marked(assignment, ROOT)


def failure(assignment: str, question: str, check: int) -> str:
    """Why one check failed, or ""."""
    result = _marked_for_otter(assignment)
    return result.reasons[question][check] if result.marks else result.notes[0]
