"""The process that runs a student's code, in IPython.

It reads one pickled request at a time: the name of a method of :class:`Student`, and its arguments.
It answers each with a line of JSON. It is told no right answer until all the marks are settled.
"""

import __future__

import ast
import builtins
import contextlib
import importlib.util
import inspect
import json
import linecache
import os
import pickle
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from tools import ROOT
from tools.course.marking import guard
from tools.course.marking.statements import Statement
from tools.course.selfcheck import _first_mistake, _numbers_or_fault

_FLAGS = __future__.annotations.compiler_flag | ast.PyCF_ALLOW_TOP_LEVEL_AWAIT


class Shell(InteractiveShell):
    """IPython with no window. Shell commands, such as ``!pip install``, do nothing."""

    def enable_gui(self, gui: Any = None) -> None:
        pass

    def system(self, command: str) -> None:
        with contextlib.suppress(PermissionError):
            os.system(command)  # the guard refuses it, and notes one that names the solutions


class Student:
    """The names that a student's notebook defines, and what they have meant along the way."""

    def __init__(
        self, steps: list[Statement], arguments: dict[str, int], modules: dict[str, bytes]
    ) -> None:
        self.steps = steps
        self.arguments = arguments  # how many each answer's function takes
        self.shell = Shell.instance(config=Config(HistoryManager={"enabled": False}))
        self.names: dict[str, Any] = self.shell.user_ns
        self.functions: dict[str, Any] = {}  # the last function, class or module with each name
        self.answered_in = 0  # the last cell that defined an answer
        self.when_answered: dict[str, Any] = {}  # every name at the end of that cell
        self.states: list[dict[str, Any]] = []
        self.ids: list[Any] = []  # the ID at each line that sets my_policy, and then at the end
        for name, code in modules.items():
            Path(name).write_bytes(code)
        sys.path.insert(0, "")

    def run(self, i: int) -> dict[str, Any]:
        """Run one statement. Return its error, and the value that it gave to my_policy, if any."""
        statement, error, policy = self.steps[i], "", None
        try:
            self._execute(statement)
        except BaseException as raised:  # a student's code may raise anything, or exit
            error = _describe(raised)
        self._remember(statement.cell)
        if statement.assigns("my_policy"):
            self.ids.append(self.names.get("STUDENT_ID"))
            policy = None if error else _outcome(self.names.get, "my_policy")
        return {"error": error, "policy": policy}

    def finish(self) -> dict[str, Any]:
        """What the notebook has left, after its last statement.

        The answers are tried in up to two states: with the names as they are now, and as they were
        when the last answer was written. Either way, each answer is its last definition. The
        second state undoes what later exploration did to the helpers and constants that it uses.
        """
        answers = {name: f for name, f in self.functions.items() if name in self.arguments}
        last = self.names | self.functions
        hidden = {name: item for name, item in vars(builtins).items() if name in last}  # sum = 0
        earlier = last | hidden | self.when_answered | answers
        changed = any(earlier[name] is not last[name] for name in self._used() & last.keys())
        self.states = [last, earlier] if changed else [last]
        ids = [x for x in [*self.ids, self.names.get("STUDENT_ID")] if isinstance(x, str)]
        return {
            "student_ids": [x[:200].encode(errors="replace").decode() for x in ids],
            "defined": list(answers),
            "uses_eoqlib": self._uses_eoqlib(),
        }

    def call(self, call: str, p: dict[str, float]) -> list[Any]:
        """What a call gives in each state."""

        def result() -> Any:
            # The line that sets my_policy may have run before the answers below it did.
            for statement in [step for step in self.steps if step.assigns(call)][:1]:
                self._execute(statement)
            return eval(call, self.names, {"p": _coursework.Parameters(**p)})

        outcomes = []
        for state in self.states:
            self.names.update(state)
            outcomes.append(_outcome(result))
        return outcomes

    def advise(self, assignment: str, questions: list[list[dict[str, Any]]]) -> list[str]:
        """What the handout's own check says of the first mistake in the last of some questions."""
        with contextlib.suppress(BaseException):
            draw = partial(_coursework.parameters, assignment)
            return _first_mistake(questions, self.names, draw)[1]
        return []

    def _execute(self, statement: Statement) -> None:
        if isinstance(statement.node, SyntaxError):
            raise SyntaxError(statement.node.msg)
        file = f"cell {statement.cell}, part {hash(tuple(statement.lines))}"
        linecache.cache[file] = (0, None, statement.lines, file)  # for tracebacks
        code = compile(ast.Module([statement.node], []), file, "exec", _FLAGS)
        if (awaited := eval(code, self.names)) is not None:
            self.shell.loop_runner(awaited)

    def _remember(self, cell: int) -> None:
        for name, item in list(self.names.items()):
            is_code = callable(item) or isinstance(item, ModuleType)
            if not is_code or item is self.functions.get(name):
                continue
            if name in self.arguments:
                if name in self.functions and not _takes(item, self.arguments[name]):
                    continue  # the name is reused for something else, as in cost = lambda k: ...
                self.answered_in = cell
            self.functions[name] = item
        if cell == self.answered_in:
            self.when_answered = dict(self.names)

    def _used(self) -> set[str]:
        """The names that the answers use, directly or through the notebook's other functions."""
        used, waiting = set(), list(self.arguments)
        while waiting:
            if (name := waiting.pop()) not in used:
                used.add(name)
                function = inspect.unwrap(self.functions.get(name) or (lambda: None))
                if getattr(function, "__globals__", None) is self.names:
                    waiting += _names_in(function.__code__)
        return used

    def _uses_eoqlib(self) -> bool:
        def home(name: str) -> str:
            item = self.names.get(name, name)
            if isinstance(item, str | ModuleType):
                return name if item is name else getattr(item, "__name__", "")
            return str(getattr(item, "__module__", ""))

        homes = {home(name) for name in self._used()}
        return any(h.split(".")[0] == "eoqlib" and h != "eoqlib.coursework" for h in homes)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _takes(function: Any, count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True


def _describe(error: BaseException) -> str:
    words = f"{type(error).__name__}: {error}".split("\n")[0][:200].removesuffix(": ")
    frames = traceback.extract_tb(error.__traceback__)
    inside = [f for f in frames if f.filename.startswith("cell ") and f.name != "<module>"]
    if not inside:
        return words
    return f"{words}, in {inside[-1].filename.split(',')[0]} at `{(inside[-1].line or '')[:80]}`"


def _outcome(function: Callable[..., Any], *arguments: Any) -> list[float] | str:
    """The numbers that a call returns, or what it does instead."""
    try:
        found = _numbers_or_fault(function(*arguments))
    except BaseException as error:
        return f"raised {_describe(error)}"
    return found.rstrip(".") if isinstance(found, str) else found[:100]


def _load_alone(path: Path) -> ModuleType:
    """A module without its package, which would take longer to load than most notebooks to run."""
    spec = importlib.util.spec_from_file_location(f"_{path.stem}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


_coursework = _load_alone(ROOT / "eoqlib" / "coursework.py")


def main() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w", encoding="ascii")
    for stream in (0, 1):  # the student reads nothing, and prints to nowhere
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    steps, arguments, modules, user = pickle.load(requests)
    if user:
        guard.become(user)
    student = Student(steps, arguments, modules)
    attempts: list[str] = []
    guard.install(attempts)
    reply, began = None, time.process_time()
    while True:
        about = {"reply": reply, "seconds": time.process_time() - began, "attempts": attempts[:1]}
        print(json.dumps(about), file=replies, flush=True)
        method, *given = pickle.load(requests)
        began = time.process_time()
        reply = getattr(student, method)(*given)


if __name__ == "__main__":
    this_module = sys.modules["__main__"]  # kept alive, since IPython's takes its place
    try:
        main()
    finally:
        os._exit(0)  # do not wait for any threads that the student started
