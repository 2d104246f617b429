"""The book's pages, in the order and with the nesting of _toc.yml."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from tools import ROOT


class Page(NamedTuple):
    source: Path
    part: str  # the caption of its part; the front page has none
    depth: int  # 0 for a chapter, 1 for a page nested under one

    @property
    def name(self) -> str:
        return self.source.stem


def pages(root: Path = ROOT) -> list[Page]:
    def walk(entries: list[dict[str, Any]], part: str, depth: int) -> Iterator[Page]:
        for entry in entries:
            notebook = root / f"{entry['file']}.ipynb"
            yield Page(notebook if notebook.exists() else notebook.with_suffix(".md"), part, depth)
            yield from walk(entry.get("sections", []), part, depth + 1)

    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    found = list(walk([{"file": toc["root"]}], "", 0))
    for part in toc["parts"]:
        found += walk(part["chapters"], part["caption"], 0)
    return found


def notebooks(root: Path = ROOT) -> list[Path]:
    return [page.source for page in pages(root) if page.source.suffix == ".ipynb"]
