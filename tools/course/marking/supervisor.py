"""Get a notebook's answers from a worker.

When a step of the notebook is stuck or ends the process, a new worker starts without that step.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from tools.course.marking.notebook import Ungraded
from tools.course.marking.process import OutOfTime, Stopped, Worker
from tools.course.marking.statements import Statement

_START_UP = 120  # seconds for Python or a library to load, which is not the student's time
_LINES = "the notebook's own lines"

#: The numbers that a call gave, or what went wrong.
Outcome = list[float] | str


@dataclass
class Run:
    """What a notebook did."""

    #: Every value that was given to my_policy.
    policies: list[Outcome] = field(default_factory=list)
    #: By the statement's position.
    errors: dict[int, str] = field(default_factory=dict)
    left_out: dict[int, str] = field(default_factory=dict)
    #: The ID at each line that sets my_policy, and then at the end.
    student_ids: list[str] = field(default_factory=list)
    defined: list[str] = field(default_factory=list)
    uses_eoqlib: bool = False
    #: The grader's files that it tried to reach.
    attempts: list[str] = field(default_factory=list)
    #: The questions whose time ran out.
    out_of_time: set[str] = field(default_factory=set)


class Supervisor:
    """Shares out ``seconds`` so that no part of a notebook can use up another's time.

    The checks get ``seconds`` in all, and no question more than half. Before them, the notebook's
    own lines get a quarter of that, and no line more than a twenty-fourth.
    """

    def __init__(
        self,
        steps: list[Statement],
        arguments: dict[str, int],
        modules: dict[str, bytes],
        seconds: float,
        user: str,
    ) -> None:
        self.steps, self.seconds, self.run = steps, seconds, Run()
        self.functions = list(arguments)
        self._job = steps, arguments, modules, user
        self._spent: dict[str, float] = defaultdict(float)  # on the lines, and on each question
        self._finished: set[int] = set()
        self._worker: Worker | None = None

    def call(self, question: str, call: str, p: dict[str, float]) -> list[Outcome]:
        """What a call gives in each state of the notebook."""
        if question in self.run.out_of_time:
            return ["was not tried, since the question's time was up"]
        self._start()
        on_checks = sum(self._spent.values()) - self._spent[_LINES]
        left = min(self.seconds / 2 - self._spent[question], self.seconds - on_checks)
        try:
            return self._ask(("call", call, p), max(left, 1), question)
        except Stopped as reason:
            if isinstance(reason, OutOfTime):
                self.run.out_of_time.add(question)
            return [str(reason)]

    def advise(self, assignment: str, questions: list[list[dict[str, Any]]]) -> list[str]:
        """What the handout's check says of the last question. The worker sees right answers."""
        self._start()
        try:
            return self._ask(("advise", assignment, questions), self.seconds / 4)
        except Stopped:
            return []

    def close(self) -> None:
        if self._worker:
            self.run.attempts += self._worker.attempts
            self._worker.close()
        self._worker = None

    def _ask(self, request: tuple[Any, ...], limit: float, account: str = "") -> Any:
        """The worker's reply. Its time is charged to ``account``, if there is one."""
        assert self._worker
        worker, before = self._worker, self._worker.seconds
        try:
            return worker.ask(request, limit)
        except Stopped:
            self.close()
            raise
        finally:
            if account:
                self._spent[account] += worker.seconds - before

    def _start(self) -> None:
        """Make sure that there is a worker that has run the notebook."""
        while not self._worker:
            self._worker = Worker()
            try:
                self._ask(self._job, _START_UP)
                if all(map(self._statement, range(len(self.steps)))):
                    left = self._ask(("finish",), _START_UP)
                    self.run.student_ids, self.run.defined = left["student_ids"], left["defined"]
                    self.run.uses_eoqlib = left["uses_eoqlib"]
            except Stopped as reason:
                raise Ungraded(f"the grader {reason}, between two steps of the notebook") from None

    def _statement(self, i: int) -> bool:
        """Run a statement, or pass it over. False if it cost us the worker."""
        step, is_new = self.steps[i], i not in self._finished
        if i in self.run.left_out:
            return True
        if is_new and not step.is_definition and self._spent[_LINES] > self.seconds / 4:
            if not any("only definitions" in text for text in self.run.left_out.values()):
                self.run.left_out[i] = (
                    f"from {step.where} on, only definitions were run, for lack of time"
                )
            return True
        limit = _START_UP if step.is_import else max(self.seconds / 24, 2)
        try:
            done = self._ask(("run", i), limit, _LINES if is_new and not step.is_import else "")
        except Stopped as reason:
            self.run.left_out[i] = f"{step.where} {reason}, and was left out"
            return False
        self._finished.add(i)
        if done["error"]:
            self.run.errors[i] = f"{step.where} raised {done['error']}"
        if done["policy"] is not None:
            self.run.policies.append(done["policy"])
        return True
