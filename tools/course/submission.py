"""Mark one submission, with a reason for every mark that it loses."""

import inspect
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from tools.course.marking.notebook import Notebook, Ungraded, read, real_id, written_part
from tools.course.marking.supervisor import Run, Supervisor
from tools.course.rules import MY_POLICY, Check, Rules, rules_for
from tools.course.selfcheck import _agrees, _shown, _slip
from tools.course.source import Source

SECONDS = 120.0
NO_ID = "no student ID"


@dataclass
class Result:
    file: str
    student_id: str = ""
    marks: dict[str, float] = field(default_factory=dict)
    possible: float = 0.0
    #: For the instructor: everything unusual, and the first reason for each question's lost marks.
    notes: list[str] = field(default_factory=list)
    #: For each question, why each of its checks failed, or "".
    reasons: dict[str, list[str]] = field(default_factory=dict)
    #: The notebook's own lines that failed or were left out.
    troubles: list[str] = field(default_factory=list)
    #: The cells of the written answer, and the numbers that it should use.
    written: list[dict[str, Any]] = field(default_factory=list)
    evidence: dict[str, str] = field(default_factory=dict)


def grade(path: Path, label: str, assignment: str, autograder: Path, seconds: float) -> Result:
    """A notebook's marks under the rules that an autograder's zip holds."""
    with ZipFile(autograder) as archive:
        names = [name for name in archive.namelist() if name.startswith("files/assignments/")]
        texts = [archive.read(name).decode("utf-8-sig") for name in sorted(names, key=len)]
    if not texts:
        raise ValueError(f"{autograder} holds no rules; build it again with make assignments")
    return mark(path.read_bytes(), label, [Rules(Source(assignment, t)) for t in texts], seconds)


def mark(data: bytes, label: str, known: list[Rules], seconds: float) -> Result:
    """A notebook's marks under whichever of the known rules are its own, or why it has none."""
    result = Result(label)
    try:
        notebook = read(data)
        result.student_id = notebook.typed_id
        rules = rules_for(notebook, known)
        _mark(notebook, rules, seconds, result)
        if rules is not known[0]:
            result.notes.append(f"marked by the earlier version {rules.source.version}")
    except Ungraded as reason:
        result.notes.append(f"not graded: {reason}")
    return result


def _mark(notebook: Notebook, rules: Rules, seconds: float, result: Result) -> None:
    result.written = [asdict(cell) for cell in written_part(notebook, rules.source.prompt)]
    run = _run(notebook, rules, seconds)
    first, *others = dict.fromkeys(filter(None, map(real_id, run.student_ids))) or [""]
    result.student_id = first or notebook.typed_id
    result.notes += [f"the notebook later uses another ID, {other}" for other in others[:1]]
    used_id = result.student_id or "".join(run.student_ids[-1:]).strip()  # even the placeholder
    result.evidence = rules.evidence(used_id) if used_id else {}
    result.troubles = [text for _, text in sorted((run.errors | run.left_out).items())]

    if not result.student_id:
        result.notes.append(NO_ID)
    elif notebook.id_was_mended:
        result.notes.append("the ID was typed without proper quotation marks")
    for name, checks in rules.checks.items():
        missing = _missing(rules.source.questions[name].function, notebook, run)
        reasons = result.reasons[name] = [
            missing or _fault(rules, name, i, check, run, used_id) for i, check in enumerate(checks)
        ]
        earned = sum(check.marks for check, why in zip(checks, reasons, strict=True) if not why)
        result.marks[name] = round(float(earned), 2)
        result.possible += rules.source.questions[name].marks
        if failed := [reason for reason in reasons if reason]:
            result.notes.append(f"{name} failed {len(failed)} of {len(checks)}: {failed[0]}")

    result.notes += run.left_out.values()
    if any(map(any, result.reasons.values())):
        result.notes += list(run.errors.values())[:2]
    if run.uses_eoqlib:
        result.notes.append("an answer calls eoqlib, which the assignment does not allow")
    if not result.written:
        result.notes.append("no written answer was found")


def _run(notebook: Notebook, rules: Rules, seconds: float) -> Run:
    cells = enumerate(notebook.cells, start=1)
    code = {number: cell.source for number, cell in cells if cell.kind == "code"}
    worked, questions = rules.source.solutions(), rules.source.questions.values()
    arguments = {
        q.function: len(inspect.signature(worked[q.function]).parameters) for q in questions
    }
    calls = {
        (name, i): (check.call, vars(rules.parameters(check.seed)) if check.seed else {})
        for name, checks in rules.checks.items()
        for i, check in enumerate(checks)
    }
    return Supervisor(code, arguments, calls, seconds).answers()


def _missing(function: str, notebook: Notebook, run: Run) -> str:
    """Why a question's function does not exist, or "" if it does."""
    if function in run.defined:
        return ""
    for number, cell in enumerate(notebook.cells, start=1):
        if cell.kind != "code" and re.search(rf"def {function}\(", cell.source):
            kind = "Markdown" if cell.kind == "markdown" else "raw"
            return f"{function} is in cell {number}, which is a {kind} cell and so is never run"
    defines = (
        n for n, cell in enumerate(notebook.cells, start=1) if f"def {function}(" in cell.source
    )
    places = tuple(f"cell {number} " for number in defines)
    errors = [error for error in run.errors.values() if error.startswith(places)]
    unreadable = [error for error in errors if "SyntaxError" in error or f"def {function}" in error]
    return (
        f"{function} is not defined: {unreadable[-1]}"
        if unreadable
        else f"{function} is not written"
    )


def _fault(rules: Rules, question: str, i: int, check: Check, run: Run, student_id: str) -> str:
    """Why a check failed, or "" if it passed."""
    outcomes = run.outcomes[question, i]
    if check.call == MY_POLICY:
        if not student_id:
            return "my_policy cannot be checked without a student ID"
        outcomes = outcomes + run.policies
    answers = rules.answer(question, check, student_id)
    numbers = [outcome for outcome in outcomes if not isinstance(outcome, str)]
    if any(_agrees(found, *answer) for found in numbers for answer in answers):
        return ""
    if isinstance(outcomes[0], str):
        return f"{check.call} {outcomes[0]}"
    wrong = f"{check.call} gave {_shown(outcomes[0])}, and should give {_shown(answers[0][0])}"
    slip = _slip(outcomes[0], *answers[0], rules.slips(question, check))
    return f"{wrong}. {slip}" if slip else wrong
