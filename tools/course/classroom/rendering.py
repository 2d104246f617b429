"""A student's Markdown, outputs and files as HTML that can neither run nor load anything.

Maths becomes MathML, which needs no script, and pictures are put into the page itself.
"""

import base64
import mimetypes
import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import unquote

import nh3
from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markupsafe import Markup, escape
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from tools.course.classroom.blind import hidden

_PICTURES = ["image/png", "image/jpeg", "image/gif", "image/webp", "image/svg+xml"]
_MATH_TAGS = """math mrow mi mn mo mtext mspace mfrac msqrt mroot msub msup msubsup munder mover
    munderover mtable mtr mtd mstyle mpadded mphantom menclose"""
_MATH_ATTRIBUTES = "display displaystyle mathvariant stretchy accent linethickness columnalign"
_MOST_TEXT = 20_000  # characters of one output or file


def _math(tex: str, options: dict[str, Any] | None = None) -> str:
    tex = re.sub(r"\{(align|aligned|eqnarray\*?)\}", "{align*}", tex)
    try:
        return convert(tex, display="inline" if options == {"display_mode": False} else "block")
    except Exception:  # the converter raises many kinds
        return f"<code>{escape(tex)}</code>"


_MARKDOWN = (
    MarkdownIt("js-default", {"html": True})
    .use(dollarmath_plugin, renderer=_math, double_inline=True, allow_labels=False)
    .use(amsmath_plugin, renderer=_math)
)


def markdown(text: str, attachments: dict[str, dict[str, str]] | None = None) -> Markup:
    return _cleaned(_MARKDOWN.render(text), attachments or {})


def output(data: dict[str, str]) -> Markup:
    """The richest form of one stored output."""
    if picture := _picture(data):
        return Markup('<img alt="A figure from the notebook" src="{}">').format(picture)
    # Colab's tables carry buttons too, and an interactive chart leaves nothing without its script.
    if "text/html" in data and (html := _cleaned(data["text/html"], {})).striptags():
        return html
    if text := data.get("text/markdown") or data.get("text/latex"):
        return markdown(text)
    text = re.sub(r"\x1b\[[\d;]*m", "", data.get("text/plain", ""))
    cut = f"\n... and {len(text) - _MOST_TEXT:,} more characters" if len(text) > _MOST_TEXT else ""
    return Markup("<pre>{}</pre>").format(text[:_MOST_TEXT] + cut)


def file(name: str, content: bytes, hidden_ids: Iterable[str] = ()) -> Markup:
    """A picture, a web page or a text file. It is empty for any other kind."""
    kind = mimetypes.guess_type(name)[0] or ""
    if kind in _PICTURES and "svg" not in kind:
        return output({kind: base64.b64encode(content).decode()})
    if kind in _PICTURES or kind.startswith("text/"):
        text = hidden(content.decode(errors="replace"), [*hidden_ids])
        return output({"text/plain": text} | ({kind: text} if kind != "text/x-python" else {}))
    return Markup()


def _picture(data: dict[str, str]) -> str:
    """A picture as an address that holds it. Shown that way, an SVG cannot run or load anything."""
    for kind in (kind for kind in _PICTURES if kind in data):
        text = base64.b64encode(data[kind].encode()).decode() if "svg" in kind else data[kind]
        return f"data:{kind};base64,{''.join(text.split())}"
    return ""


def _cleaned(html: str, attachments: dict[str, dict[str, str]]) -> Markup:
    def checked(tag: str, attribute: str, value: str) -> str | None:
        if attribute != "src":
            return value
        if value.startswith("attachment:"):
            value = _picture(attachments.get(unquote(value.removeprefix("attachment:")), {}))
        return value if value.startswith(tuple(f"data:{kind};" for kind in _PICTURES)) else None

    cells, maths = {"colspan", "rowspan"}, _MATH_TAGS.split()
    cleaned = nh3.clean(
        html,
        tags=(nh3.ALLOWED_TAGS | set(maths)) - {"area", "map"},
        attributes={"img": {"src", "alt"}, "a": {"href"}, "td": cells, "th": cells}
        | {tag: set(_MATH_ATTRIBUTES.split()) for tag in maths},
        url_schemes={"data", "attachment", "http", "https"},
        attribute_filter=checked,
        link_rel=None,
    )
    # A link's address is shown and not followed, and a picture from elsewhere is only mentioned.
    cleaned = re.sub(
        r'<a href="([^"]*)">', lambda m: f"<a>[{escape(Markup(m[1]).unescape())}] ", cleaned
    )
    absent = "<em>[a picture that is not in the notebook]</em>"
    return Markup(re.sub(r'<img( alt="[^"]*")?>', absent, cleaned))
