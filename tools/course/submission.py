"""Mark one submission, with a reason for every mark that it loses."""

import re
from contextlib import closing
from dataclasses import asdict, dataclass, field
from enum import IntEnum
from typing import Any

from tools.course.marking import lacking
from tools.course.marking.notebook import Notebook, Ungraded, Unrelated, own_work, read, real_id
from tools.course.marking.statements import statements
from tools.course.marking.supervisor import Outcome, Supervisor
from tools.course.rules import MY_POLICY, Check, Rules, rules_for
from tools.course.selfcheck import _agrees, _shown, _stated

SECONDS = 120.0
NO_ID = "no student ID"
OTHER_ID = "the notebook later uses another ID, "
_NOT_WRITTEN = "is not written"


class Standing(IntEnum):
    """What a file is. Of a student's files, only those that stand highest can count."""

    UNRELATED = 0
    BLANK = 1  # the handout, with no answer in it
    COPIED = 2  # answers in a notebook that is not the handout
    HANDOUT = 3  # or a file that cannot be read, and may be the handout


@dataclass
class Result:
    file: str
    student_id: str = ""
    marks: dict[str, float] = field(default_factory=dict)
    possible: float = 0.0
    #: For the instructor: everything unusual, and the first reason for each question's lost marks.
    notes: list[str] = field(default_factory=list)
    #: The notes that the instructor should be told of, in case they are not read.
    warnings: list[str] = field(default_factory=list)
    standing: Standing = Standing.HANDOUT
    #: For each question, why each of its checks failed, or "".
    reasons: dict[str, list[str]] = field(default_factory=dict)
    #: For each question that lost marks, what the student is told.
    advice: dict[str, str] = field(default_factory=dict)
    #: The notebook's own lines that failed or were left out.
    troubles: list[str] = field(default_factory=list)
    #: The student's code, the cells of the written answer, and the numbers that it should use.
    code: list[str] = field(default_factory=list)
    written: list[dict[str, Any]] = field(default_factory=list)
    evidence: dict[str, str] = field(default_factory=dict)


def mark(
    data: bytes,
    label: str,
    known: list[Rules],
    seconds: float,
    modules: dict[str, bytes] | None = None,
    user: str = "",
) -> Result:
    """A notebook's marks under whichever of the known rules are its own, or why it has none.

    ``modules`` holds the scripts handed in beside it, by name. It runs as ``user``, if given.
    """
    result = Result(label)
    try:
        notebook = read(data, label)
        result.student_id = notebook.typed_id
        result.standing = Standing.HANDOUT if notebook.assignment else Standing.COPIED
        result.code, written = own_work(notebook, known[0].source.prompt)
        result.written = [asdict(cell) for cell in written]
        rules = rules_for(notebook, known)
        steps = [
            step
            for number, cell in enumerate(notebook.cells, start=1)
            if cell.kind == "code"
            for step in statements(number, cell.source)
        ]
        arguments = {function: len(names) for function, names in rules.source.arguments.items()}
        with closing(Supervisor(steps, arguments, modules or {}, seconds, user)) as supervisor:
            _mark(notebook, rules, supervisor, result)
        _add_notes(notebook, supervisor, result)
        if rules is not known[0]:
            result.notes.append(f"marked by the earlier version {rules.source.version}")
    except Unrelated as reason:
        return Result(label, notes=[f"not graded: {reason}"], standing=Standing.UNRELATED)
    except Ungraded as reason:
        result.marks, result.reasons, result.advice = {}, {}, {}
        result.notes.insert(0, f"not graded: {reason}")
        result.warnings.insert(0, result.notes[0])
    return result


def _mark(notebook: Notebook, rules: Rules, supervisor: Supervisor, result: Result) -> None:
    outcomes = {
        name: [
            supervisor.call(name, c.call, vars(rules.parameters(c.seed)) if c.seed else {})
            for c in checks
        ]
        for name, checks in rules.checks.items()
    }
    run = supervisor.run
    result.student_id = next(filter(None, map(real_id, run.student_ids)), notebook.typed_id)
    used_id = result.student_id or "".join(run.student_ids[-1:]).strip()  # even the placeholder
    result.evidence = rules.evidence(used_id) if used_id else {}

    for name, checks in rules.checks.items():
        question = rules.source.questions[name]
        missing = _missing(question.function, notebook, supervisor)
        reasons = result.reasons[name] = [
            missing
            or _fault(rules, name, check, gave + run.policies * (check.call == MY_POLICY), used_id)
            for check, gave in zip(checks, outcomes[name], strict=True)
        ]
        earned = sum(check.marks for check, why in zip(checks, reasons, strict=True) if not why)
        result.marks[name] = round(float(earned), 2)
        result.possible += question.marks

    # The marks are now settled, so the student's code may see some right answers.
    for name, checks in rules.checks.items():
        for check, why in zip(checks, result.reasons[name], strict=True):
            if why and name not in result.advice:
                result.advice[name] = "\n".join(_advice(rules, name, check, why, supervisor))[:5000]


def _advice(
    rules: Rules, question: str, check: Check, why: str, supervisor: Supervisor
) -> list[str]:
    """What a student is told of a question, given the first check that failed and the reason."""
    if rules.source.questions[question].function not in supervisor.run.defined:
        return [why]
    if check.call == MY_POLICY:
        return [why, "It must be best_policy(mine), with `mine` as your ID gives it."]
    lines = []
    if question not in supervisor.run.out_of_time:
        lines = supervisor.advise(rules.source.name, rules.self_checks(question, check))
    return lines or [why, _stated(rules.parameters(check.seed))]


def _add_notes(notebook: Notebook, supervisor: Supervisor, result: Result) -> None:
    """Raises Ungraded if marks were lost to something that the grader lacks."""
    run, notes = supervisor.run, result.notes
    # A stub is never run, so what calls it fails in a way that the student has not seen.
    unwritten = [f"name '{f}' is not" for f in supervisor.functions if f not in run.defined]
    errors = {i: x for i, x in run.errors.items() if not any(y in x for y in unwritten)}
    result.troubles = [text for _, text in sorted((errors | run.left_out).items())]
    failures = {name: list(filter(None, reasons)) for name, reasons in result.reasons.items()}
    lost = [reason for reasons in failures.values() for reason in reasons]

    others = [x for x in map(real_id, run.student_ids) if x not in ("", result.student_id)]
    notes += [OTHER_ID + other for other in others[:1]]
    if not result.student_id:
        notes.append(NO_ID)
    elif notebook.id_was_mended:
        notes.append("the ID was typed without proper quotation marks")
    for name, failed in failures.items():
        if failed:
            notes.append(f"{name} failed {len(failed)} of {len(result.reasons[name])}: {failed[0]}")
    notes += run.left_out.values()
    notes += list(errors.values())[:2] if lost else []
    if not result.written:
        notes.append("no written answer was found")
        if not run.defined and all(why.endswith(_NOT_WRITTEN) for why in lost):
            result.standing = Standing.BLANK

    warnings = {
        "it tried to reach the grader's own files": run.attempts,
        "an answer calls eoqlib, which the assignment does not allow": run.uses_eoqlib,
        "a question ran out of time, and a larger TIMEOUT would give it more": run.out_of_time,
        f"it lost marks for a name that Python {lacking.OURS} lacks, and a later one may have": (
            lost and any(map(lacking.lacks_standard_name, [*lost, *run.errors.values()]))
        ),
    }
    result.warnings = [warning for warning, applies in warnings.items() if applies]
    notes += result.warnings

    if lost and (needed := lacking.version_needed(supervisor.steps)):
        raise Ungraded(f"it needs Python {needed}, not {lacking.OURS}. Grade again with {needed}")
    modules = ", ".join(sorted(lacking.modules_needed(supervisor.steps, run.errors, lost)))
    if modules and not run.attempts:  # the solutions are missing on purpose
        score = sum(result.marks.values())
        raise Ungraded(f"the grader has no module {modules}. The checks that pass earn {score:g}")


def _missing(function: str, notebook: Notebook, supervisor: Supervisor) -> str:
    """Why a question's function does not exist, or "" if it does."""
    if function in supervisor.run.defined:
        return ""
    for number, cell in enumerate(notebook.cells, start=1):
        if cell.kind != "code" and f"def {function}(" in cell.source:
            kind = "Markdown" if cell.kind == "markdown" else "raw"
            return f"{function} is in cell {number}, which is a {kind} cell and so is never run"
    for i, error in reversed(supervisor.run.errors.items()):
        step = supervisor.steps[i]
        text = "\n".join(step.lines) if isinstance(step.node, SyntaxError) else step.first_line
        if re.search(rf"\b(def|import\b.*) {function}\b", text):
            return f"{function} is not defined: {error}"
    return f"{function} {_NOT_WRITTEN}"


def _fault(rules: Rules, question: str, check: Check, gave: list[Outcome], student_id: str) -> str:
    """Why a check failed, or "" if it passed."""
    if check.call == MY_POLICY and not student_id:
        return "my_policy cannot be checked without a student ID"
    answers = rules.answer(question, check, student_id)
    numbers = [outcome for outcome in gave if not isinstance(outcome, str)]
    if any(_agrees(found, *answer) for found in numbers for answer in answers):
        return ""
    if isinstance(gave[0], str):
        return f"{check.call} {gave[0]}"
    return f"{check.call} gave {_shown(gave[0])}, and should give {_shown(answers[0][0])}"
