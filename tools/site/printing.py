"""Print the built site to one PDF among its downloads, with tables and solutions unfolded.

The pages are joined here because Sphinx's one-page builder cannot draw folded code cells.
"""

from html import escape
from itertools import groupby
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from playwright.sync_api import sync_playwright
from sphinx.application import Sphinx
from sphinx.util import logging

from tools import BUILD, contents
from tools.browser import MISSING, chromium, launch

PAGES = BUILD / "html" / "book"
PDF = Path("downloads/eoq-companion.pdf")  # within the site
_FOOTER = '<div class="pageNumber" style="width:100%;text-align:center;font-size:9px"></div>'
_STYLE = """
body { display: block; }
.eoq-chapter + .eoq-chapter { break-before: page; }
.eoq-contents { break-inside: avoid; }
.eoq-contents ul { margin: 0; padding: 0; list-style: none; }
.eoq-contents ul ul { padding-left: 1.6rem; font-size: 0.92em; }
.eoq-contents a { color: inherit; text-decoration: none; }
.eoq-contents p { margin: 1.1rem 0 0.2rem; color: var(--eoq-accent); font-weight: 600; }
"""


def chapter(name: str, depth: int, names: list[str]) -> Tag:
    """A page's article, unfolded, with its anchors and links made to work inside one document."""
    page = BeautifulSoup((PAGES / f"{name}.html").read_text(encoding="utf-8"), "html.parser")
    (article,) = page.select("article.bd-article")
    for unwanted in article.select("details.hide, .headerlink, .eoq-live, .eoq-pdf, script"):
        unwanted.extract()
    for folded in article.select("details"):
        folded["open"] = ""
    for image in article.select("img[loading]"):
        del image["loading"]
    for heading in article.select("h1, h2, h3, h4"):  # the PDF's bookmarks follow these levels
        heading["aria-level"] = str(int(heading.name[1]) + depth)
    for target in article.select("[id]"):
        target["id"] = f"{name}-{target['id']}"
    for link in article.select("a[href]"):
        url = urlsplit(str(link["href"]))
        to = url.path.removesuffix(".html") or name
        if to in names:
            link["href"] = f"#{to}-{unquote(url.fragment)}"
        elif not url.scheme:  # a download, which would point into this folder
            del link["href"]
    article.attrs = {"id": f"{name}-", "class": "bd-article eoq-chapter"}
    return article


def _contents(pages: list[contents.Page], articles: dict[str, Tag]) -> str:
    html = '<h2 id="contents">Contents</h2>'
    for part, members in groupby(pages, key=lambda page: page.part):
        html += f"<p>{escape(part)}</p>"
        depth = -1
        for page in members:
            html += "<ul>" if page.depth > depth else "</li></ul>" * (depth - page.depth) + "</li>"
            title = escape(articles[page.name].select("h1")[0].text)
            html += f'<li><a href="#{page.name}-">{title}</a>'
            depth = page.depth
        html += "</li></ul>" * (depth + 1)
    return f'<nav class="eoq-contents">{html}</nav>'


def whole_book() -> str:
    pages = contents.pages()
    names = [page.name for page in pages]
    articles = {page.name: chapter(page.name, page.depth, names) for page in pages}
    articles[names[0]].append(BeautifulSoup(_contents(pages[1:], articles), "html.parser"))
    return "".join(map(str, articles.values()))


def print_pdf(browser_path: str, path: Path) -> None:
    with sync_playwright() as playwright:
        page = launch(playwright, browser_path).new_page()
        page.goto((PAGES / "primer.html").as_uri())  # for its styles and MathJax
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
            path=path,
            format="A4",
            scale=0.75,
            margin={"top": "20mm", "bottom": "20mm", "left": "22mm", "right": "22mm"},
            print_background=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )


def write_to_site(app: Sphinx, error: Exception | None) -> None:
    """Without Chromium there is no PDF, and the pages leave out their links to it."""
    if error is not None:
        return
    if browser := chromium():
        logging.getLogger(__name__).info(
            "The pages are ready. Printing the PDF takes a few minutes."
        )
        print_pdf(browser, Path(app.outdir) / PDF)
    else:
        logging.getLogger(__name__).info(f"The site has no PDF, because there was {MISSING}")
