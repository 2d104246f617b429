"""The build does again whatever a change could affect, and nothing else."""

import json
import os
import re
import shutil
from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools import book, cache, contents
from tools.site import pages, running

TOC = """\
root: book/index
parts:
  - caption: The papers
    chapters:
      - file: book/one
        sections:
          - file: book/one-evidence
      - file: book/words
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A small book and library, with a cache of their own."""
    for folder in ("book", "eoqlib"):
        (tmp_path / folder).mkdir()
    (tmp_path / "_toc.yml").write_text(TOC)
    (tmp_path / "book/words.md").write_text("# Words")
    (tmp_path / "eoqlib/model.py").write_text("cost = 1")
    (tmp_path / "eoqlib/printed.csv").write_text("1")
    for name in ("index", "one", "one-evidence"):
        write(tmp_path / f"book/{name}.ipynb", f"print({name!r})")
    monkeypatch.setattr(cache, "FOLDER", tmp_path / "_build/cache")
    monkeypatch.setattr(cache, "LIBRARY", tmp_path / "eoqlib")
    monkeypatch.delenv("CI", raising=False)
    return tmp_path


def write(path, code, caption="A caption", alt="A line"):
    cells = [
        new_code_cell(code, metadata={"mystnb": {"image": {"alt": alt}}}),
        new_markdown_cell(caption, metadata={"tags": ["caption"]}),
    ]
    cells[0].outputs = [new_output("stream", name="stdout", text="stored long ago")]
    nbformat.write(new_notebook(cells=cells), path)


def dressed(path):
    """The notebook's code cell, as Sphinx is given it."""
    app = SimpleNamespace(env=SimpleNamespace(doc2path=lambda _: path), outdir=path.parent.parent)
    source = [path.read_text(encoding="utf-8")]
    pages.dress(app, path.stem, source)
    return nbformat.reads(source[0], 4).cells[0]


@pytest.fixture
def rerun(project, monkeypatch):
    """A function that builds, with a stand-in for the kernel, and names the notebooks that ran."""
    ran = []

    def run(path, code):
        ran.append(path.stem)
        return [[new_output("stream", name="stdout", text=source)] for source in code]

    def build():
        ran.clear()
        running.run_all(SimpleNamespace(srcdir=project))
        return sorted(ran)

    monkeypatch.setattr(running, "_run", run)
    assert build() == ["index", "one", "one-evidence"]
    return build


def test_the_contents_keep_their_order_and_nesting(project):
    assert [(page.source.name, page.part, page.depth) for page in contents.pages(project)] == [
        ("index.ipynb", "", 0),
        ("one.ipynb", "The papers", 0),
        ("one-evidence.ipynb", "The papers", 1),
        ("words.md", "The papers", 0),
    ]


def test_new_words_run_nothing_and_reach_the_page(project, rerun):
    write(project / "book/one.ipynb", "print('one')", caption="New words")
    (project / "book/words.md").write_text("# Other words")
    (project / "eoqlib/__pycache__").mkdir()
    (project / "eoqlib/__pycache__/model.pyc").write_text("")
    assert rerun() == []
    assert dressed(project / "book/one.ipynb").metadata.mystnb.figure.caption == "New words"


def test_new_code_runs_its_notebook_alone(project, rerun):
    write(project / "book/one.ipynb", "print(2)")
    assert rerun() == ["one"]
    assert [out.text for out in dressed(project / "book/one.ipynb").outputs] == ["print(2)"]


@pytest.mark.parametrize("file", ["eoqlib/model.py", "eoqlib/printed.csv", "book/prices.csv"])
def test_a_change_to_the_library_or_to_data_runs_all(project, rerun, file):
    (project / file).write_text("2")
    os.utime(project / file, (0, 0))  # its date does not matter
    assert len(rerun()) == 3
    (project / file).unlink()
    assert len(rerun()) == 3


def test_a_new_package_runs_all(project, rerun, monkeypatch):
    package = project / "packages/new-1.0.dist-info"
    package.mkdir(parents=True)
    (package / "METADATA").write_text("Name: new\nVersion: 1.0\n")
    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.setattr(cache, "_installed", cache._installed.__wrapped__)  # as a new process
    assert len(rerun()) == 3


@pytest.mark.parametrize(
    "code, said",
    [("1 / 0", "ZeroDivisionError"), ("import warnings; warnings.warn('mind')", "UserWarning")],
)
def test_an_error_or_a_warning_fails_and_is_not_kept(project, code, said):
    write(project / "book/one.ipynb", code)
    with pytest.raises(running.NotebookFailed, match=f"(?s)one.ipynb.*{said}"):
        dressed(project / "book/one.ipynb")
    assert not list(cache.FOLDER.rglob("*.json"))


def test_a_computed_sentence_links_to_a_heading_as_jupyter_does(project, monkeypatch):
    said = new_output("display_data", {"text/markdown": "[Why](one-evidence.ipynb#The-hunt)"})
    monkeypatch.setattr(running, "_run", lambda path, code: [[said]])
    (output,) = dressed(project / "book/one.ipynb").outputs
    assert output.data["text/markdown"] == "[Why](one-evidence.ipynb#the-hunt)"


def test_a_step_that_fails_half_way_is_done_again(project):
    def fail(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cache.kept("step", fail)
    folder = cache.kept("step", lambda folder: (folder / "whole").touch())
    assert [path.name for path in folder.iterdir()] == ["whole"]


def test_a_figure_is_drawn_for_a_desktop_and_for_a_phone(project):
    code = "import matplotlib.pyplot as plt\nplt.figure(layout='constrained')\nplt.title('θ');"
    write(project / "book/one.ipynb", code, alt='Stock "<" demand')
    (output,) = dressed(project / "book/one.ipynb").outputs
    html = output.data["text/html"]
    assert 'alt="Stock &quot;&lt;&quot; demand"' in html
    inches = [int(width) / 96 for width in re.findall(r'width="(\d+)"', html)]
    assert inches == pytest.approx([4, 7.5], abs=0.2)
    for name in re.findall(r'"\.\./(\S+\.svg)"', html):
        assert "#ffffff" not in (project / name).read_text().replace("#ffffff; opacity: 0", "")


@pytest.fixture
def sphinx(project, monkeypatch):
    """A stand-in for Jupyter Book, which writes an empty page for each source."""
    state = SimpleNamespace(builds=0, succeeds=True)
    site = project / "_build/html"

    def run(*command):
        state.builds += 1
        site.mkdir(parents=True)
        for path in (project / "book").iterdir():
            (site / f"{path.stem}.html").write_text(json.dumps(command))
        return state.succeeds

    monkeypatch.setattr(book, "run", run)
    monkeypatch.setattr(book, "ROOT", project)
    monkeypatch.setattr(book, "BUILD", site.parent)
    monkeypatch.setattr(book, "FRONT_PAGE", site / "index.html")
    monkeypatch.setattr(book, "_RECORD", site.parent / "built.txt")
    book.main()
    return state


def test_nothing_is_built_twice(project, sphinx):
    (project / "book/words.md").touch()
    book.main()
    assert sphinx.builds == 1


def test_a_removed_page_leaves_the_site(project, sphinx):
    (project / "book/words.md").unlink()
    book.main()
    assert book.FRONT_PAGE.exists() and not (project / "_build/html/words.html").exists()


def test_a_new_address_or_a_damaged_site_is_built_again(project, sphinx, monkeypatch):
    monkeypatch.setenv("SITE_URL", "https://example.org/another")
    book.main()
    (project / "_build/html/one.html").unlink()
    book.main()
    shutil.rmtree(project / "_build/html")
    book.main()
    assert sphinx.builds == 4


def test_a_failed_build_is_never_taken_for_a_good_one(project, sphinx):
    sphinx.succeeds = False
    (project / "book/words.md").write_text("[A broken link](nowhere.md)")
    for _ in range(2):
        with pytest.raises(SystemExit):
            book.main()
        assert not book.FRONT_PAGE.exists()


def test_ci_runs_everything_once(sphinx, rerun, monkeypatch):
    monkeypatch.setenv("CI", "true")
    book.main()
    assert len(rerun()) == 3
    book.build_if_stale()  # as the tests do next
    assert sphinx.builds == 2
