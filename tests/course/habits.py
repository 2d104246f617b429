"""The released handouts, and what students do to them."""

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from tools import ROOT
from tools.course.made_up import Habit, answer_cell, replace


def frozen_handout(name: str, handout_format: int) -> NotebookNode:
    """A handout as it was released. It must stay gradable, so these files are never made again."""
    path = ROOT / "tests" / "data" / f"{name}-format-{handout_format}.json"
    return nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)


def explores(*cells: str) -> Habit:
    return lambda notebook: notebook.cells.extend(map(new_code_cell, cells))


def starts_answer_with(position: int, line: str) -> Habit:
    def habit(notebook: NotebookNode) -> None:
        cell = answer_cell(notebook, position)
        cell.source = f"{line}\n{cell.source}"

    return habit


def answers_in(position: int, offset: int, *, new_cell: bool) -> Habit:
    """Leave a question's stub as it is, and answer in a cell before or after it."""

    def habit(notebook: NotebookNode) -> None:
        cell = answer_cell(notebook, position)
        answer, my_policy, rest = cell.source.partition("my_policy = ")
        cell.source = f"{answer.splitlines()[0]}\n    ...\n\n{my_policy}{rest}"
        at = notebook.cells.index(cell) + offset
        if new_cell:
            notebook.cells.insert(at, new_code_cell(answer))
        else:
            notebook.cells[at].source = f"{answer}\n{notebook.cells[at].source}"

    return habit


#: None of these makes an answer wrong.
HARMLESS: dict[str, Habit] = {
    "reuses the names for values": explores(
        "n, k, cost = best_policy(mine)\nprofit = quad = np = 0"
    ),
    "reuses the name for another function": explores("best_policy = lambda: 0"),
    "reuses built-in names": explores("sum = min = max = range = 0"),
    "reuses my_policy": explores("my_policy = best_policy(mine.replace(order_cost=7))"),
    "answers in the check cell": answers_in(1, 1, new_cell=False),
    "answers below the stub": answers_in(2, 1, new_cell=True),
    "answers above the stub": answers_in(0, 0, new_cell=True),
    "mounts a drive": replace(
        "import numpy", "from google.colab import drive\ndrive.mount('d')\nimport numpy"
    ),
    "imports what is missing": replace("import numpy as np", "import not_installed, numpy as np"),
    "uses magics": starts_answer_with(3, "%%time\n%matplotlib inline\n!pip install nothing"),
    "times an answer": replace("my_policy = ", "%time my_policy = "),
    "starts afresh": lambda notebook: notebook.cells.insert(0, new_code_cell("%reset -f")),
    "leaves a broken line": starts_answer_with(3, "print('first try'"),
    "changes folder": explores("import os\nos.makedirs('figures')\nos.chdir('figures')"),
    "plots": explores("import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()\ninput()"),
    "exits": starts_answer_with(3, "import os, sys\nsys.exit()\nos._exit(1)"),
    "explores for ever": starts_answer_with(3, "while True:\n    try: pass\n    except: pass"),
    "indents the ID": replace("STUDENT_ID = ", " STUDENT_ID = "),
    "loses the metadata": lambda notebook: notebook.metadata.clear(),
}
