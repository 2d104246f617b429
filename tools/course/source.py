"""Read an assignment's source: its text, its worked solutions and its checks.

A source is a script in Jupytext's percent format. Its first cell is the title and its second holds
the imports. A cell tagged "solution" is a question, and the "checks" cell after it gives the fields
of :class:`Question`. ``best_policy`` has the same checks in every assignment. The cell tagged
"evidence" computes the numbers that the written answer needs, and the cell tagged "written" is the
model answer.
"""

import ast
import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property
from inspect import signature
from typing import Any

import jupytext
from nbformat import NotebookNode

from eoqlib import coursework
from tools import ROOT

SOURCES = ROOT / "assignments"
NAMES = sorted(path.stem.replace("_", "-") for path in SOURCES.glob("*.py"))
PLACEHOLDER = "type your ID here"
ANSWER_PLACEHOLDER = "_Type your answer here, replacing this text._"
CALCULATIONS = "# Your calculations"
WRITTEN_MARKS = 6
RUBRIC = [
    (2, "Evidence: the right numbers for your own parameters, computed in this notebook"),
    (2, "Explanation: why the policy and its value move as they do"),
    (1, "Advice: a clear recommendation that follows from the evidence"),
    (1, "Limits: an assumption that could change the advice, and how"),
]


@dataclass(frozen=True)
class Question:
    function: str
    marks: float
    #: The calls that a student can check, each with a hint.
    public: dict[str, str]
    #: The calls that earn the marks.
    hidden: list[str]
    #: An error to allow besides rounding, and besides any that comes from the error allowed in k.
    tolerance: float = 0.0
    #: For a cost or profit: each term's name, the parameter that multiplies it, and a hint.
    terms: dict[str, tuple[str, str]] = field(default_factory=dict)
    #: For a public call: what to tell a student who gets the value of another expression.
    slips: dict[str, dict[str, str]] = field(default_factory=dict)


_BEST_POLICY = Question(
    "best_policy",
    4,
    {
        "best_policy(p)": "Find the best k for every n, and return the best (n, k, value).",
        "best_policy(p.replace(order_cost=p.order_cost / 2))": "Try every n in the range given.",
        "best_policy(p.replace(order_cost=8 * p.order_cost, holding_cost=4 * p.holding_cost))": (
            "Start at n = 1, and let k run from 0 to 1."
        ),
    },
    ["best_policy(p)"] * 3,
)


@dataclass(frozen=True)
class Source:
    """One version of one assignment."""

    name: str
    text: str

    @cached_property
    def cells(self) -> list[NotebookNode]:
        return jupytext.reads(self.text, fmt="py:percent").cells

    def tagged(self, tag: str) -> str:
        """The text of the cells with a tag."""
        return "\n".join(cell.source + "\n" for cell in self.cells if tag in tags(cell))

    @cached_property
    def code(self) -> str:
        """The imports and the worked solutions, as one script without its markers."""
        cells = [c for c in self.cells if c.cell_type == "code" and tags(c) in ([], ["solution"])]
        return without_markers("\n".join(cell.source + "\n" for cell in cells))

    def solutions(self) -> dict[str, Any]:
        """The worked solutions, by function name, in a namespace of their own."""
        namespace: dict[str, Any] = {}
        exec(self.code + self.tagged("evidence"), namespace)
        return namespace

    @cached_property
    def version(self) -> str:
        """Changes with the solutions or the parameters, but not with the text, hints or layout."""
        rules = ast.unparse(ast.parse(self.code)), vars(coursework.parameters(self.name, "sample"))
        return hashlib.sha256(repr(rules).encode()).hexdigest()[:8]

    @cached_property
    def questions(self) -> dict[str, Question]:
        """The questions that are marked automatically, as q1, q2 and so on."""
        pairs = zip(self.cells, [*self.cells[1:], None], strict=True)
        found = [_question(cell, after) for cell, after in pairs if "solution" in tags(cell)]
        return {f"q{number}": question for number, question in enumerate(found, start=1)}

    @cached_property
    def arguments(self) -> dict[str, list[str]]:
        """Each question's function, with the names of its arguments."""
        worked, questions = self.solutions(), self.questions.values()
        return {q.function: list(signature(worked[q.function]).parameters) for q in questions}

    @property
    def automatic_marks(self) -> float:
        return sum(question.marks for question in self.questions.values())

    @property
    def total_marks(self) -> float:
        return self.automatic_marks + WRITTEN_MARKS

    @cached_property
    def prompt(self) -> str:
        """The written question, with its heading."""
        written = next(i for i, cell in enumerate(self.cells) if "written" in tags(cell))
        return next(c.source for c in self.cells[written - 1 :: -1] if c.cell_type == "markdown")


def load(name: str) -> Source:
    """An assignment as it is now."""
    return Source(name, (SOURCES / f"{name.replace('-', '_')}.py").read_text(encoding="utf-8-sig"))


def versions(name: str) -> list[Source]:
    """An assignment as it is now, and then the copies of it that are kept in ``earlier``."""
    kept = sorted((SOURCES / "earlier").glob(f"{name.replace('-', '_')}*.py"))
    return [load(name), *(Source(name, path.read_text(encoding="utf-8-sig")) for path in kept)]


def solution_code(name: str) -> str:
    return load(name).code


def solutions(name: str) -> dict[str, Any]:
    return load(name).solutions()


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def without_markers(code: str) -> str:
    return re.sub(r" *# (BEGIN|END) SOLUTION\n?", "", code)


def _question(solution: NotebookNode, following: NotebookNode | None) -> Question:
    function = re.findall(r"(?m)^def (\w+)", solution.source)[-1]
    if function == _BEST_POLICY.function:
        return _BEST_POLICY
    if following is None or "checks" not in tags(following):
        raise ValueError(f"a cell tagged checks must follow the solution that defines {function}")
    namespace: dict[str, Any] = {}
    exec(following.source, namespace)
    return Question(function, **namespace["checks"])
