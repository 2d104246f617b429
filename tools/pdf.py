"""Print the built site to _build/eoq-companion.pdf, with tables and solutions unfolded.

The pages are joined here because Sphinx's one-page builder cannot draw folded code cells.
"""

import sys
from html import escape
from pathlib import PurePosixPath
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup, Tag
from playwright.sync_api import sync_playwright

from tools import BUILD, ROOT
from tools.book import build_if_stale
from tools.browser import MISSING, chromium

PAGES = BUILD / "html" / "book"
PDF = BUILD / "eoq-companion.pdf"
_FOOTER = '<div class="pageNumber" style="width:100%;text-align:center;font-size:9px"></div>'
_STYLE = """
body { display: block; }
.eoq-chapter + .eoq-chapter, #contents { break-before: page; }
.eoq-table, .pst-scrollable-table-container, div.math { overflow: visible !important; }
.eoq-compare > summary, .eoq-solution > summary { list-style: none; }
"""


def page_names() -> list[str]:
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    files = [toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])]
    return [PurePosixPath(file).name for file in files]


def chapter(name: str, names: list[str]) -> Tag:
    """A page's article, unfolded, with its anchors and links made to work inside one document."""
    page = BeautifulSoup((PAGES / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
    (article,) = page.select("article.bd-article")
    for unwanted in article.select("details.hide, .headerlink, .eoq-live, script"):
        unwanted.extract()
    for folded in article.select("details"):
        folded["open"] = ""
    for target in article.select("[id]"):
        target["id"] = f"{name}-{target['id']}"
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        to = url.path.removesuffix(".html") or name
        if to in names:
            link["href"] = f"#{to}-{url.fragment}"
        elif not url.scheme:  # a download, which would point into this folder
            del link["href"]
    article.attrs = {"id": f"{name}-", "class": "bd-article eoq-chapter"}
    return article


def whole_book() -> str:
    names = page_names()
    front, *rest = (chapter(name, names) for name in names)
    titles = (f'<a href="#{page["id"]}">{escape(page.select("h1")[0].text)}</a>' for page in rest)
    contents = f"<h2 id='contents'>Contents</h2><ol><li>{'</li><li>'.join(titles)}</li></ol>"
    front.append(BeautifulSoup(contents, "html.parser"))
    return "".join(map(str, [front, *rest]))


def print_pdf(browser_path: str) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path).new_page()
        page.goto((PAGES / "index.html").as_uri())  # for its styles and MathJax
        page.add_style_tag(content=_STYLE)
        page.evaluate(
            """async html => {
                await MathJax.startup.promise;
                document.body.innerHTML = `<div class="bd-content">${html}</div>`;
                document.title = document.querySelector("h1").textContent;
                await MathJax.typesetPromise();
                await Promise.all([...document.images].map(image => image.decode()));
                await document.fonts.ready;
            }""",
            whole_book(),
        )
        page.pdf(
            path=PDF,
            format="A4",
            scale=0.72,
            margin={"top": "18mm", "bottom": "18mm", "left": "18mm", "right": "18mm"},
            print_background=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )


if __name__ == "__main__":
    browser = chromium() or sys.exit(MISSING)
    build_if_stale()
    print_pdf(browser)
    print(f"Wrote {PDF.relative_to(ROOT)}")
