"""Link each printed number that is not a match to its line on the evidence page, and back.

The library names such a number in both places, as ``data-marked`` in a paper's table and as
``data-listed`` in the list of evidence. It cannot make the links, since it knows of no pages.
"""

import re

from nbformat import NotebookNode

_NUMBER = re.compile(r'<td([^>]*) data-(marked|listed)="([^"]+)"([^>]*)>(.*?)</td>')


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

    for data in tables:
        data["text/html"] = _NUMBER.sub(linked, data["text/html"])
