"""Gradescope's side. Otter sets up the machine and reports the marks, which our grader finds."""

from functools import cache

from tools import ROOT
from tools.course.rules import Rules, every_version
from tools.course.submission import NO_ID, SECONDS, Result, mark

CONFIG = {
    "show_hidden": True,  # students see their results once the marks are published
    "print_summary": False,
    # Otter runs a notebook before its tests, and one endless cell would cost every mark. It starts
    # each cell with "SEED_VARIABLE = SEED", and this value makes that a cell magic that is unknown.
    # Gradescope does not need it, but `otter run` skips ENTRY.
    "seed": 0,
    "seed_variable": "%%not_run_by_otter",
}

#: Takes the place of otter's run_otter.py, and leaves otter a blank notebook to run.
ENTRY = '''\
"""Put the student's files where only the grader looks, and start otter."""

from pathlib import Path

import nbformat
from otter.run.run_autograder import main

home = Path(__file__).resolve().parent.parent
uploads = list((home / "submission").iterdir())
(home / "handed_in").mkdir(exist_ok=True)
for path in uploads:
    path.rename(home / "handed_in" / path.name)
nbformat.write(nbformat.v4.new_notebook(), home / "submission" / "blank.ipynb")
main(str(home))
'''

_CASE = """
@test_case(points={points}, hidden={hidden})
def test_{number}():
    from tools.course.gradescope import {function}
    problem = {function}{arguments}
    assert not problem, problem
"""


def otter_tests(rules: Rules) -> dict[str, str]:
    """A test file for each question, in which each case asks the grader about one check."""
    files: dict[str, str] = {}
    name = rules.source.name
    for question, checks in rules.checks.items():
        cases = [
            _CASE.format(
                points=check.marks,
                hidden=True,
                number=i,
                function="failure",
                arguments=(name, question, i),
            )
            for i, check in enumerate(checks)
        ]
        if not files:  # students see this one at once, while they can still hand in again
            cases.append(
                _CASE.format(
                    points=0, hidden=False, number="readable", function="refusal", arguments=(name,)
                )
            )
        head = f"from otter.test_files import test_case\n\nOK_FORMAT = False\nname = {question!r}\n"
        files[question] = head + "".join(cases)
    return files


@cache
def _result(assignment: str) -> Result:
    """Otter copies our files into the submission's folder, so that is ROOT here."""
    aside = ROOT.parent / "handed_in"
    found = (aside if aside.exists() else ROOT).rglob("*")
    paths = [
        p
        for p in found
        if p.suffix.lower() == ".ipynb" and not p.parent.name.startswith((".", "__"))
    ]
    if len(paths) != 1:
        return Result("", notes=[f"not graded: hand in one .ipynb file, not {len(paths)}"])
    return mark(paths[0].read_bytes(), paths[0].name, every_version(assignment), SECONDS)


def refusal(assignment: str) -> str:
    """Why the notebook cannot be marked in full, or ""."""
    notes = _result(assignment).notes
    return "; ".join(note for note in notes if note.startswith(("not graded", NO_ID)))


def failure(assignment: str, question: str, check: int) -> str:
    """Why one check failed, or ""."""
    result = _result(assignment)
    if not result.marks:
        return refusal(assignment)
    reason = result.reasons[question][check]
    return reason and "; ".join([reason, *result.troubles])
