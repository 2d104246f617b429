"""Turn an assignment's source into the master notebook that otter-grader reads.

A source is a script in Jupytext's percent format. Its first cell is the title and its second holds
the imports. A cell tagged "solution" is a question, and the "checks" cell after it gives its marks,
its public calls with their hints, and its hidden calls. The expected results are computed by
running the solutions. ``best_policy`` has the same checks in every assignment. A cell tagged
"written" is the model answer to the question that a person marks.
"""

import re
from dataclasses import dataclass
from typing import Any

import jupytext
import numpy as np
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell

from eoqlib import coursework
from tools import ROOT

SOURCES = ROOT / "assignments"
NAMES = sorted(path.stem.replace("_", "-") for path in SOURCES.glob("*.py"))
PLACEHOLDER = "type your ID here"
CHECK_TAG = "otter_ignore"  # otter skips cells with this tag when it grades

_CONFIG = """# ASSIGNMENT CONFIG
init_cell: false
check_all_cell: false
export_cell: false
run_tests: false
generate: true
python_version: "3.11"
autograder_files: [eoqlib]
tests:
  ok_format: false"""

_RUBRIC = """| Marks | For |
|---|---|
| 2 | Evidence: the right numbers for your own parameters, computed in this notebook |
| 2 | Explanation: why the policy and its value move as they do |
| 1 | Advice: a clear recommendation that follows from the evidence |
| 1 | Limits: an assumption that could change the advice, and how |"""


@dataclass(frozen=True)
class Checks:
    marks: float
    public: dict[str, str]
    hidden: list[str]
    tolerance: float | list[float] = 0.0
    own_policy: bool = False  # also check the student's own optimum


_BEST_POLICY = Checks(
    4,
    {"best_policy(p)": "Find the best k for every n, and return the best (n, k, value)."},
    ["best_policy(p)"] * 3,
    [0, 0.002, 0],
    own_policy=True,
)


def read(name: str) -> list[NotebookNode]:
    """The cells of an assignment's source."""
    path = SOURCES / f"{name.replace('-', '_')}.py"
    return jupytext.reads(path.read_text(encoding="utf-8"), fmt="py:percent").cells


def solution_code(name: str) -> str:
    """The imports and the worked solutions, as one script without its markers."""
    cells = [c for c in read(name) if c.cell_type == "code" and "checks" not in _tags(c)]
    return re.sub(r" *# (BEGIN|END) SOLUTION\n?", "", "\n".join(c.source + "\n" for c in cells))


def solutions(name: str) -> dict[str, Any]:
    """The worked solutions, by function name."""
    namespace: dict[str, Any] = {}
    exec(solution_code(name), namespace)
    return namespace


def master(name: str) -> NotebookNode:
    title, imports, *body = read(name)
    header = (SOURCES / "header.md").read_text(encoding="utf-8")
    cells = [
        new_raw_cell(_CONFIG),
        new_markdown_cell(f"{title.source}\n\n{header}"),
        new_code_cell(f'STUDENT_ID = "{PLACEHOLDER}"'),
        new_code_cell(
            imports.source.replace("from eoqlib.", "from eoqlib import coursework\nfrom eoqlib.")
            + f'\n\nsample = coursework.parameters("{name}", "sample")'
            + f'\nmine = coursework.parameters("{name}", STUDENT_ID)'
            + '\nif STUDENT_ID.startswith("type your"):'
            + '\n    print("Type your student ID in the cell above, then run both again.")'
            + "\nvars(mine)"
        ),
    ]
    number = 0
    for cell, following in zip(body, [*body[1:], None], strict=True):
        if "solution" in _tags(cell):
            number += 1
            cells += _question(name, number, cell.source, _checks(cell, following))
        elif "written" in _tags(cell):
            answer = [new_markdown_cell(_RUBRIC), new_code_cell("# Your calculations")]
            answer += _block("SOLUTION", [new_markdown_cell(cell.source)])
            cells += _block("QUESTION", answer, "name: written\nmanual: true\npoints: 6")
        elif "checks" not in _tags(cell):
            cells.append(cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    stamp = {"assignment": name, "format": 1}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel, "eoqlib": stamp})


def _tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def _checks(solution: NotebookNode, following: NotebookNode | None) -> Checks:
    if solution.source.startswith("def best_policy"):
        return _BEST_POLICY
    if following is None or "checks" not in _tags(following):
        raise ValueError(f"a cell tagged checks must follow {solution.source.splitlines()[0]!r}")
    namespace: dict[str, Any] = {}
    exec(following.source, namespace)
    return Checks(**namespace["checks"])


def _block(kind: str, cells: list[NotebookNode], config: str = "") -> list[NotebookNode]:
    return [
        new_raw_cell(f"# BEGIN {kind}\n{config}".strip()),
        *cells,
        new_raw_cell(f"# END {kind}"),
    ]


def _question(name: str, number: int, code: str, checks: Checks) -> list[NotebookNode]:
    worked, tolerance = solutions(name), checks.tolerance
    marks = checks.marks / (len(checks.hidden) + checks.own_policy)
    cases = [(call, "sample", hint) for call, hint in checks.public.items()]
    cases += [(call, f"hidden {number}.{i}", "") for i, call in enumerate(checks.hidden)]
    tests: list[NotebookNode] = []
    shown = []
    for call, seed, hint in cases:
        p = coursework.parameters(name, seed)
        expected = np.round(eval(call, worked | {"p": p}), 7).tolist()
        body = [
            f"p = coursework.Parameters(**{vars(p)})",
            f"problem = coursework.fault(lambda: eval({call!r}, dict(env, p=p)), "
            f"{expected}, {tolerance})",
        ]
        tests.append(_test(len(tests), body, hint, 0 if hint else marks))
        if hint:
            slack = f",\n    tolerance={tolerance}" if tolerance else ""
            sampled = call.replace("(p", "(sample", 1)
            shown.append(
                f"coursework.check(\n    lambda: {sampled},\n    expected={expected},\n"
                f"    hint={hint!r}{slack},\n)"
            )
    if checks.own_policy:
        code += "\n\n\nmy_policy = best_policy(mine)\nmy_policy"
        body = [
            "worked = {}",
            f"exec({solution_code(name)!r}, worked)",
            f"expected = worked['best_policy'](coursework.parameters({name!r}, env['STUDENT_ID']))",
            f"problem = coursework.fault(lambda: env['my_policy'], expected, {tolerance})",
        ]
        tests.append(_test(len(tests), body, "", marks))
    inside = _block("SOLUTION", [new_code_cell(code)]) + _block("TESTS", tests)
    check_cell = new_code_cell("\n".join(shown), metadata={"tags": [CHECK_TAG]})
    return [*_block("QUESTION", inside, f"name: q{number}\ncheck_cell: false"), check_cell]


def _test(number: int, body: list[str], hint: str, marks: float) -> NotebookNode:
    """A test is public if it has a hint."""
    advice = f". Hint: {hint}" if hint else ""
    lines = ["from eoqlib import coursework", *body, f"assert not problem, problem + {advice!r}"]
    return new_code_cell(
        f'""" # BEGIN TEST CONFIG\npoints: {marks}\nhidden: {not hint}\n""" # END TEST CONFIG\n'
        f"def test_{number}(env):\n" + "".join(f"    {line}\n" for line in lines)
    )
