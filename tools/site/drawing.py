"""Make a kernel draw each figure as the site needs it: in SVG, for a desktop and for a phone.

A kernel runs this file as it starts, through PYTHONSTARTUP. `tools.site.pages` takes the drawings.
"""


def _draw_for_the_site() -> None:
    import atexit
    import io
    import os
    from pathlib import Path
    from tempfile import TemporaryDirectory

    import matplotlib
    from fontTools.ttLib import TTFont  # type: ignore[import-untyped]
    from IPython.display import display
    from matplotlib.figure import Figure
    from matplotlib.font_manager import fontManager

    # The site's own typeface, unpacked, since matplotlib cannot read a web font.
    unpacked = TemporaryDirectory()
    atexit.register(unpacked.cleanup)
    for path in Path(os.environ["EOQ_FONTS"]).glob("sans*.woff"):
        font, plain = TTFont(path), Path(unpacked.name, f"{path.stem}.ttf")
        font.flavor = None
        font.save(plain)
        fontManager.addfont(plain)
    matplotlib.rc("font", family=["EOQ Sans", "DejaVu Sans"])
    matplotlib.rc("mathtext", fontset="custom", fallback="stixsans", cal="EOQ Sans:italic")
    matplotlib.rc("mathtext", rm="EOQ Sans", it="EOQ Sans:italic", bf="EOQ Sans:bold")
    matplotlib.rc("svg", hashsalt="eoq")  # or the same figure would differ from run to run

    def svg(figure: Figure, inches: float) -> str:
        figure.set_figwidth(inches)
        text = io.StringIO()
        figure.savefig(
            text, format="svg", transparent=True, bbox_inches="tight", metadata={"Date": None}
        )
        return text.getvalue()

    def show(figure: Figure) -> None:
        inches = figure.get_figwidth()
        drawings = {"wide": svg(figure, 7.5), "narrow": svg(figure, 4)}
        figure.set_figwidth(inches)
        display({"application/x-eoq-figure+json": drawings}, raw=True)

    Figure._ipython_display_ = show  # type: ignore[attr-defined]


_draw_for_the_site()
