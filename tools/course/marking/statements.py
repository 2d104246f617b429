"""Cut a notebook's code into top-level statements, so that each can fail alone.

IPython turns each cell into plain Python, as it does in Jupyter and on Colab.
"""

import ast
import pickle
import re
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from itertools import dropwhile

from IPython.core.inputtransformer2 import TransformerManager

_CONTINUES = re.compile(r"\s|$|[)\]}#]|(else|elif|except|finally)\b")


@dataclass(frozen=True)
class Statement:
    cell: int  # counted from 1, over all the cells, as JupyterLab's status bar does
    #: The statement, or the reason why it cannot be read.
    node: ast.stmt | SyntaxError
    #: The lines to which the node's line numbers refer.
    lines: list[str]

    @property
    def first_line(self) -> str:
        return self.lines[min(self.node.lineno or 1, len(self.lines)) - 1].strip()

    @property
    def where(self) -> str:
        return f"cell {self.cell} (`{self.first_line[:50]}`)"

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, ast.Import | ast.ImportFrom)

    @property
    def is_definition(self) -> bool:
        """Whether it only gives something a name, and so takes no time."""
        if isinstance(self.node, ast.Assign | ast.AnnAssign):
            calls = any(isinstance(part, ast.Call) for part in ast.walk(self.node))
            return not calls or isinstance(self.node.value, ast.Lambda)
        return self.is_import or isinstance(self.node, ast.FunctionDef | ast.ClassDef)

    @property
    def names(self) -> Iterator[str]:
        """The names that it may define."""
        for part in ast.walk(self.node) if isinstance(self.node, ast.stmt) else []:
            match part:
                case ast.alias():
                    yield part.asname or part.name.partition(".")[0]
                case ast.Name(name, ast.Store()) | ast.FunctionDef(name) | ast.ClassDef(name):
                    yield name

    def assigns(self, name: str) -> bool:
        targets = self.node.targets if isinstance(self.node, ast.Assign) else []
        return any(isinstance(x, ast.Name) and x.id == name for x in targets)


def statements(cell: int, source: str) -> Iterator[Statement]:
    """A cell's statements, apart from the handout's checks and unfilled stubs."""
    lines = list(dropwhile(lambda line: not line.strip(), source.replace("\r", "\n").split("\n")))
    for part, nodes in _readable_parts(lines):
        for node in nodes:
            match node:
                case ast.Expr(
                    ast.Call(
                        ast.Attribute(attr="run_cell_magic" | "run_line_magic"),
                        [ast.Constant("time" | "capture" | "prun"), *_, ast.Constant(str(body))],
                    )
                ):  # These only watch their code, whose statements can still fail one at a time.
                    yield from statements(cell, body)
                case ast.Import() | ast.ImportFrom():  # `import a, b` is two statements
                    for name in node.names:
                        single = copy(node)
                        single.names = [name]
                        yield Statement(cell, single, part)
                case _ if not _is_handed_out(node):
                    yield Statement(cell, node, part)


def _readable_parts(lines: list[str]) -> Iterator[tuple[list[str], list[ast.stmt | SyntaxError]]]:
    """The cell whole or, if it has a syntax error, in pieces. Each comes with its statements."""
    while lines:
        breaks = [i for i, line in enumerate(lines) if i and not _CONTINUES.match(line)]
        for end in [len(lines), *breaks]:
            if not isinstance(nodes := _parse(lines[:end]), SyntaxError):
                yield lines[:end], [*nodes]
                break
        else:
            end = breaks[0] if breaks else len(lines)
            error = _parse(lines[:end])
            assert isinstance(error, SyntaxError)
            yield lines[:end], [error]
        lines = lines[end:]


def _parse(lines: list[str]) -> list[ast.stmt] | SyntaxError:
    try:
        nodes = ast.parse(TransformerManager().transform_cell("\n".join(lines))).body
        pickle.dumps(nodes)  # what is nested too deeply cannot be sent to the worker
        return nodes
    except SyntaxError as error:
        return error
    except (ValueError, RuntimeError, MemoryError) as error:
        return SyntaxError(str(error))


def _is_handed_out(node: ast.stmt | SyntaxError) -> bool:
    if isinstance(node, ast.FunctionDef):  # a stub has nothing but `...` and perhaps a docstring
        return all(isinstance(s, ast.Expr) and isinstance(s.value, ast.Constant) for s in node.body)
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        return ast.unparse(node.value.func) in ("check_question", "coursework.check")
    return False
