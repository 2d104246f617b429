"""Made-up submissions, for the tests and the benchmark."""

import re
from collections.abc import Callable
from copy import deepcopy

import nbformat
from nbformat import NotebookNode

from tools.course.source import ANSWER_PLACEHOLDER, PLACEHOLDER, Source, tags, without_markers

Habit = Callable[[NotebookNode], object]


def answered(handout: NotebookNode, source: Source, student_id: str, *habits: Habit) -> bytes:
    """The handout with every answer right, and then changed by each habit."""
    notebook = deepcopy(handout)
    solutions = [without_markers(c.source) for c in source.cells if "solution" in tags(c)]
    for position, solution in enumerate(solutions):
        cell = answer_cell(notebook, position)
        cell.source = solution + cell.source.partition("    ...")[2]
    replace(f'STUDENT_ID = "{PLACEHOLDER}"', f"STUDENT_ID = {student_id!r}")(notebook)
    replace(ANSWER_PLACEHOLDER, f"This is the advice of {student_id}.")(notebook)
    for habit in habits:
        habit(notebook)
    return nbformat.writes(notebook).encode()


def answer_cell(notebook: NotebookNode, position: int) -> NotebookNode:
    return [cell for cell in notebook.cells if re.match(r"def \w+\(p", cell.source)][position]


def replace(old: str, new: str) -> Habit:
    def habit(notebook: NotebookNode) -> None:
        cell = next(cell for cell in notebook.cells if old in cell.source)
        cell.source = cell.source.replace(old, new, 1)

    return habit
