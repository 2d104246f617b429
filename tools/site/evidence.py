"""Link each printed number that is not a match to its line on the evidence page, and back.

The library names such a number in both places, as ``data-marked`` in a paper's table and as
``data-listed`` in the list of evidence. It cannot make the links, since it knows of no pages.
"""

import re
from collections import defaultdict
from functools import partial

from nbformat import NotebookNode

_NUMBER = re.compile(r'<td([^>]*) data-(marked|listed)="([^"]+)"([^>]*)>(.*?)</td>')
_CHECKED = re.compile(r'(<td[^>]* title="(?:close|misprint|unexplained)"[^>]*>)(<sup>.*?)(?=<br>)')


def link(page: str, notebook: NotebookNode) -> None:
    outputs = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    tables = [data for data in outputs if "text/html" in data]
    chapter = page.removesuffix("-evidence")
    # A table is in the chapter, unless the evidence page shows it itself.
    here = {
        name for data in tables for name in re.findall('data-marked="(.*?)"', data["text/html"])
    }

    def linked(found: re.Match[str]) -> str:
        before, kind, name, after, number = found.groups()
        if kind == "marked":
            anchor, target = name, f"{chapter}-evidence.html#evidence-{name}"
        else:
            anchor, target = f"evidence-{name}", f"{page if name in here else chapter}.html#{name}"
        content = f'<a class="eoq-marked" id="{anchor}" href="{target}">{number}</a>'
        return f"<td{before}{after}>{content}</td>"

    _link_checks(chapter, notebook, "".join(data["text/html"] for data in tables))
    for data in tables:
        data["text/html"] = _NUMBER.sub(linked, data["text/html"])


def _link_checks(chapter: str, notebook: NotebookNode, html: str) -> None:
    """Link the marked numbers of a cell that checks one of the paper's tables to the evidence too.

    Such a check knows no names, so each takes the name of the next same number in that table.
    """
    for cell in notebook.cells:
        if table := re.search(r'PAPER\.table\("(.*?)"\)', cell.source):
            names = defaultdict(list)
            for _, _, name, _, number in _NUMBER.findall(html):
                if name.startswith(f"{table[1]} ".replace(" ", "-")):
                    names[number].append(name)
            (data,) = (output.data for output in cell.outputs)
            data["text/html"] = _CHECKED.sub(partial(_linked, chapter, names), data["text/html"])


def _linked(chapter: str, names: dict[str, list[str]], found: re.Match[str]) -> str:
    target = f"{chapter}-evidence.html#evidence-{names[found[2]].pop(0)}"
    return f'{found[1]}<a class="eoq-marked" href="{target}">{found[2]}</a>'
