"""The hidden checks of one version of an assignment, and which version a notebook belongs to."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from eoqlib import coursework
from eoqlib.coursework import Parameters
from tools.course import hints
from tools.course.answers import Accepted, accepted
from tools.course.handout import FORMAT
from tools.course.marking.notebook import Notebook, Ungraded, Unrelated
from tools.course.selfcheck import _agrees, _attempt, _shown
from tools.course.source import Source, versions

MY_POLICY = "my_policy"


@dataclass(frozen=True)
class Check:
    call: str
    marks: float
    #: The ID that gives its parameters. It is empty for MY_POLICY, which uses the student's own.
    seed: str = ""


@dataclass(frozen=True)
class Rules:
    source: Source

    @cached_property
    def checks(self) -> dict[str, list[Check]]:
        found = {}
        for name, question in self.source.questions.items():
            own = question.function == "best_policy"
            marks = question.marks / (len(question.hidden) + own)
            seeds = (f"hidden {name[1:]}.{i}" for i, _ in enumerate(question.hidden))
            hidden = zip(question.hidden, seeds, strict=True)
            found[name] = [Check(call, marks, seed) for call, seed in hidden]
            found[name] += [Check(MY_POLICY, marks)] * own
        return found

    def parameters(self, seed: str) -> Parameters:
        return coursework.parameters(self.source.name, seed)

    def answer(self, question: str, check: Check, student_id: str) -> Accepted:
        if check.call == MY_POLICY:
            return _accepted(self.source, "best_policy(p)", student_id, 0.0)
        return _accepted(
            self.source, check.call, check.seed, self.source.questions[question].tolerance
        )

    def self_checks(self, question: str, failed: Check) -> list[list[dict[str, Any]]]:
        """The handout's checks of each question up to this one, and then a hidden one of it."""
        names = list(self.checks)
        *earlier, own = (hints.checks(self.source, x) for x in names[: names.index(question) + 1])
        return [*earlier, [*own, hints.check(self.source, question, failed.call, failed.seed)]]

    def evidence(self, student_id: str) -> dict[str, str]:
        """The numbers that a student's written answer should use."""
        worked = self.source.solutions()
        return worked["evidence"](self.parameters(student_id)) if "evidence" in worked else {}


@cache
def _accepted(source: Source, call: str, seed: str, tolerance: float) -> Accepted:
    return accepted(source, call, coursework.parameters(source.name, seed), tolerance)


def every_version(assignment: str) -> list[Rules]:
    return [Rules(source) for source in versions(assignment)]


def rules_for(notebook: Notebook, known: list[Rules]) -> Rules:
    """The rules under which a notebook was handed out. The first of ``known`` are today's."""
    now = known[0].source
    if notebook.assignment not in (None, now.name):
        raise Unrelated(f"this is the assignment {notebook.assignment!r}")
    # Answers copied into a new notebook are marked, but a chapter's `cost` alone is not an answer.
    signs = [bool(notebook.typed_id), *(f"def {f}(p" in notebook.code for f in now.arguments)]
    if not notebook.assignment and sum(signs) <= len(signs) / 2:
        raise Unrelated("this is a notebook, but not this assignment")
    if notebook.format not in range(1, FORMAT + 1):
        raise Ungraded(f"this handout has format {notebook.format}, and needs a newer grader")
    remedy = "put a copy of the assignment's source, as it was then, in assignments/earlier"
    if notebook.version:
        for rules in known:
            if rules.source.version == notebook.version:
                return rules
        raise Ungraded(
            f"it was handed out as version {notebook.version}, and the rules have since changed "
            f"to version {now.version} ({remedy})"
        )
    # Format 1 has no version, but its check cells hold the right answers of its day.
    for rules in known:
        if not _disagreement(rules.source, notebook.sample_answers):
            return rules
    raise Ungraded(
        f"it was handed out under other rules, or a check in it was edited: "
        f"{_disagreement(now, notebook.sample_answers)} ({remedy})"
    )


def _disagreement(source: Source, sample_answers: dict[str, list[list[float]]]) -> str:
    for call, recorded in sample_answers.items():
        right = _sample_answer(source, call)
        if isinstance(right, str):
            return f"{call} {right}"
        allowed = [1e-4 + 1e-6 * abs(x) for x in right]
        if not any(_agrees(numbers, right, allowed) for numbers in recorded):
            return f"it expects {_shown(recorded[0])} from {call}, which now gives {_shown(right)}"
    return ""


@cache
def _sample_answer(source: Source, call: str) -> list[float] | str:
    return _attempt(call, source.solutions(), coursework.parameters(source.name, "sample"))
