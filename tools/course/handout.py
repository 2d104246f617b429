"""An assignment as two notebooks: the one that students get, and the worked one."""

import inspect
import re
from pprint import pformat

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from eoqlib import coursework
from tools.course import hints, selfcheck
from tools.course.source import (
    ANSWER_PLACEHOLDER,
    CALCULATIONS,
    PLACEHOLDER,
    RUBRIC,
    SOURCES,
    Source,
    tags,
    without_markers,
)

FORMAT = 2
_SETUP = """\
# @title Set-up: run this cell. There is no need to read or change it.
# Handout: {name}, format {format}, version {version}
import hashlib
import inspect
import re
import traceback
import unicodedata
from types import SimpleNamespace
from typing import Any

{imports}

_RANGES = {ranges}


{functions}


_CHECKS = {checks}


def check_question(number):
    \"\"\"Try your answer to a question on several sets of parameters.\"\"\"
    _run_checks(_CHECKS[:number], globals(), lambda seed: parameters({name!r}, seed))


sample = parameters({name!r}, {sample!r})"""
_MINE = """\
mine = parameters({name!r}, STUDENT_ID)
if STUDENT_ID == {placeholder!r}:
    print("Type your student ID in the first cell, and then run the cells again.")
vars(mine)"""
_MY_POLICY = "\n\n\nmy_policy = best_policy(mine)\nmy_policy"
_SHOW_EVIDENCE = """

for what, result in evidence(mine).items():
    print(f"{what}: {result}")"""


def notebooks(source: Source) -> tuple[NotebookNode, NotebookNode]:
    """The student's notebook, and the worked one."""
    setup = _setup(source)
    return _notebook(source, setup, worked=False), _notebook(source, setup, worked=True)


def _setup(source: Source) -> str:
    """The library's code for the parameters, and ours for the checks, so that none is installed."""
    copied = [
        coursework.Parameters,
        coursework.canonical_id,
        coursework.parameters,
        coursework._draw,
    ]
    copied += [item for item in vars(selfcheck).values() if inspect.isfunction(item)]
    imports = re.sub(r"from eoqlib\b.*", "", source.cells[1].source).strip()
    checks = [hints.checks(source, question) for question in source.questions]
    ranges = {source.name: coursework._RANGES[source.name]}
    return _SETUP.format(
        name=source.name,
        format=FORMAT,
        version=source.version,
        imports=imports,
        ranges=pformat(ranges, width=90, sort_dicts=False),
        functions="\n\n".join(map(inspect.getsource, copied)).strip(),  # type: ignore[arg-type]
        checks="[\n" + "".join(f"    {question!r},\n" for question in checks) + "]",
        sample=hints.sample_ids(source.name)[0],
    )


def _notebook(source: Source, setup: str, *, worked: bool) -> NotebookNode:
    title, _, *body = source.cells
    header = (SOURCES / "header.md").read_text(encoding="utf-8")
    folded = {"jupyter": {"source_hidden": True}, "cellView": "form"}  # for Jupyter, and for Colab
    cells = [
        new_markdown_cell(f"{title.source}\n\n{header}"),
        new_code_cell(f'STUDENT_ID = "{PLACEHOLDER}"'),
        new_code_cell(setup, metadata=folded),
        new_code_cell(_MINE.format(name=source.name, placeholder=PLACEHOLDER)),
    ]
    number = 0
    for cell in body:
        if "solution" in tags(cell):
            number += 1
            blank = re.sub(r"(?s)# BEGIN SOLUTION.*?# END SOLUTION", "...", cell.source)
            code = without_markers(cell.source).rstrip() if worked else blank
            code += _MY_POLICY * (source.questions[f"q{number}"].function == "best_policy")
            cells += [new_code_cell(code), new_code_cell(f"check_question({number})")]
        elif "written" in tags(cell):
            rubric = "".join(f"\n| {marks} | {words} |" for marks, words in RUBRIC)
            evidence = source.tagged("evidence")
            cells += [
                new_markdown_cell(f"| Marks | For |\n|---|---|{rubric}"),
                new_code_cell(evidence + _SHOW_EVIDENCE if worked and evidence else CALCULATIONS),
                new_markdown_cell(cell.source if worked else ANSWER_PLACEHOLDER),
            ]
        elif not tags(cell):
            is_code = cell.cell_type == "code"
            cells.append(new_code_cell(cell.source) if is_code else new_markdown_cell(cell.source))
    for position, cell in enumerate(cells, start=1):
        cell.id = f"cell-{position}"  # so that building twice gives the same file
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    stamp = {"assignment": source.name, "format": FORMAT, "version": source.version}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel, "eoqlib": stamp})
