"""What a reader takes from the site, in an environment that knows nothing of this project."""

import io
import json
import os
import re
import shlex
import socket
import subprocess
import time
import venv
from urllib.parse import urlsplit
from zipfile import ZipFile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect
from sphinx.errors import ConfigError

from tools import ROOT
from tools.course.source import NAMES, solution_code
from tools.site import downloads

pytestmark = pytest.mark.site
expect.set_options(timeout=120_000)  # generous, for a busy machine
CHAPTERS = sorted(path.stem for path in (ROOT / "book").glob("*.ipynb"))
IN_ZIP = [*(f"chapters/{c}" for c in CHAPTERS), *(f"assignments/assignment-{a}" for a in NAMES)]

OUTSIDE = re.findall(r"\((http.*?)\)", (ROOT / "book/bibliography.md").read_text(encoding="utf-8"))


class Reader:
    """A new virtual environment, with Jupyter's settings of its own, in the unpacked zip."""

    def __init__(self, home, archive):
        self.folder, self.programs = (
            home / "the book",
            home / "env" / ("Scripts" if os.name == "nt" else "bin"),
        )
        ZipFile(archive).extractall(self.folder)
        venv.create(home / "env", with_pip=True)
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "JUPYTER"))}
        self.environment = kept | {
            "PATH": f"{self.programs}{os.pathsep}{os.defpath}",
            "JUPYTER_CONFIG_DIR": str(home / "jupyter"),
            "JUPYTER_DATA_DIR": str(home / "jupyter"),
        }
        self.settings = home / "jupyter" / "lab" / "user-settings"

    def start(self, command):
        program, *arguments = shlex.split(command)
        return subprocess.Popen(
            [self.programs / program, *arguments],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )

    def run(self, command):
        process = self.start(command)
        output, _ = process.communicate()
        assert process.returncode == 0, output
        return output


@pytest.fixture(scope="module")
def reader(site, tmp_path_factory):
    """Someone who has followed the zip's README."""
    reader = Reader(tmp_path_factory.mktemp("reader"), site / "downloads" / downloads.ZIP)
    readme = (reader.folder / "README.md").read_text(encoding="utf-8")
    (command,) = re.findall(r"python -m pip install .*", readme)
    assert command in (ROOT / "book/install.md").read_text(encoding="utf-8")
    reader.run(command)
    return reader


@pytest.fixture(scope="module")
def ran_by_reader(reader):
    """The code cells of each notebook in the zip, after the reader's Jupyter has run them.

    They share a kernel, which forgets every name between them. nbval gives each its own.
    """
    cells = []
    for name in IN_ZIP:
        path = reader.folder / f"{name}.ipynb"
        cells.append(new_code_cell(f"import os\nos.chdir({str(path.parent)!r})\n%reset -f"))
        own = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
        cells += [new_code_cell(cell.source, metadata={"from": name}) for cell in own]
    nbformat.write(new_notebook(cells=cells), reader.folder / "all.ipynb")
    reader.run("jupyter execute all.ipynb --inplace --allow-errors")
    ran = nbformat.read(reader.folder / "all.ipynb", 4).cells
    return {name: [cell for cell in ran if cell.metadata.get("from") == name] for name in IN_ZIP}


@pytest.mark.parametrize("name", IN_ZIP)
def test_every_notebook_in_the_zip_runs(ran_by_reader, name):
    cells = ran_by_reader[name]
    outputs = [output for cell in cells for output in cell.outputs]
    assert cells[-1].execution_count
    assert not [x for x in outputs if x.output_type == "error" or x.get("name") == "stderr"]


@pytest.mark.parametrize("name", IN_ZIP)
def test_every_notebook_in_the_zip_is_valid_and_asks_for_the_reader_s_kernel(reader, name):
    notebook = nbformat.read(reader.folder / f"{name}.ipynb", 4)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"


def links(notebook):
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    texts += [output.get("data", {}).get("text/markdown", "") for output in outputs]
    return re.findall(r"\]\(([^)]+)\)", re.sub(r"<!--.*?-->", "", "\n".join(texts)))


@pytest.mark.parametrize("address", ["", "https://example.org/eoq"])
def test_every_link_in_a_download_leads_somewhere(site, tmp_path, address):
    downloads.write(tmp_path, address)
    ZipFile(tmp_path / "downloads" / downloads.ZIP).extractall(tmp_path / "zip")
    folders = ROOT / "book", tmp_path / "zip/chapters", tmp_path / "_sources/book"
    count = 0
    for path in (path for folder in folders for path in folder.glob("*.ipynb")):
        for link in links(nbformat.read(path, 4)):
            url, count = urlsplit(link), count + 1
            target, _, anchor = link.partition("#")
            if link in OUTSIDE:
                continue
            if url.scheme:
                page = (site / target.removeprefix(f"{address}/")).read_text(encoding="utf-8")
                assert not anchor or f'id="{anchor}"' in page, link
                continue
            assert path.parent != folders[2] or not target, link  # a single chapter is alone
            text = (path.parent / (target or path.name)).read_text(encoding="utf-8")
            heading = r"(?m)^#+ (.*)" if target.endswith(".md") else r'"#+ (.*?)(?:\\n)?",?\n'
            headings = {h.replace(" ", "-") for h in re.findall(heading, text)}
            assert not anchor or anchor in headings, link
    assert count > 200


def test_a_bad_address_is_refused(monkeypatch):
    monkeypatch.setenv("SITE_URL", "example.org/my book")
    with pytest.raises(ConfigError, match="SITE_URL must be like"):
        downloads.site_address()


def texts_in(name, data):
    if name.endswith((".zip", ".whl")):
        archive = ZipFile(io.BytesIO(data))
        for member in archive.namelist():
            yield from texts_in(f"{name}/{member}", archive.read(member))
    elif name.endswith(".ipynb"):
        yield name, "\n".join("".join(cell["source"]) for cell in json.loads(data)["cells"])
    elif name.endswith((".html", ".md", ".py", ".txt", "METADATA")):
        yield name, data.decode()


def test_the_site_has_no_graded_solution_and_names_no_package_of_others(site):
    lines = {line.strip() for name in NAMES for line in solution_code(name).splitlines()}
    secrets = {line for line in lines if len(line) > 50 and not line.startswith("def ")}
    for path in filter(os.path.isfile, site.rglob("*")):
        for name, text in texts_in(str(path.relative_to(site)), path.read_bytes()):
            assert not [line for line in secrets if line in text], name
            assert not re.search(r"install (\S+ )*eoqlib(?![-.\w]| from)", text), name
            if name.endswith(".ipynb"):
                assert "repository" not in text, name


@pytest.fixture(scope="module")
def lab(reader):
    """The address of plain JupyterLab, started as the README says."""
    settings = reader.settings / "@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # draw every cell, not only those on screen
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = reader.start(
        f"jupyter lab --no-browser --allow-root --ip=127.0.0.1 --port={port} --log-level=CRITICAL "
        "--IdentityProvider.token=test --LabApp.news_url=None --LabApp.extension_manager=readonly "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate "
        "--LabApp.expose_app_in_browser=True"
    )
    for _ in range(900):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                break
        time.sleep(0.2)
    yield f"http://127.0.0.1:{port}"
    server.terminate()
    server.communicate()


def open_in_lab(browser, lab, name):
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(120_000)
    page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
    page.goto(f"{lab}/lab/tree/chapters/{name}.ipynb?reset&token=test")
    expect(page.locator(".jp-Notebook h1")).to_be_visible()
    return page


@pytest.fixture(scope="module")
def show_in_lab(browser, lab):
    """A function that shows a chapter, with no kernel, in a JupyterLab that is loaded only once."""
    page = open_in_lab(browser, lab, "index")

    def show(name):
        page.evaluate(
            """async path => {
                for (const open of [...jupyterapp.shell.widgets("main")])
                    if (open.context) open.dispose();
                const kernelPreference = {shouldStart: false, canStart: false};
                await jupyterapp.commands.execute("docmanager:open", {path, kernelPreference});
            }""",
            f"chapters/{name}.ipynb",
        )
        expect(page.locator(".jp-Notebook h1")).to_be_visible()
        return page

    yield show
    page.close()


@pytest.mark.browser
@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_reads_properly_in_plain_jupyterlab(show_in_lab, name):
    page = show_in_lab(name)
    cells = nbformat.read(ROOT / "book" / f"{name}.ipynb", 4).cells
    exercises = sum(cell.source.startswith("### Exercise") for cell in cells)
    expect(page.locator(".jp-Notebook .jp-Cell")).to_have_count(len(cells) + exercises)
    expect(
        page.locator(".jp-MarkdownCell:visible:not(:has(.jp-RenderedMarkdown > *))")
    ).to_have_count(0)
    expect(page.locator(".jp-RenderedMarkdown:visible", has_text="$")).to_have_count(0)
    prose = page.locator(".jp-RenderedMarkdown:visible").evaluate_all("""all => all.map(e => {
        const copy = e.cloneNode(true);
        copy.querySelectorAll("code, mjx-container").forEach(e => e.remove());
        return copy.textContent;
    })""")
    assert not re.findall(r"\\[a-z]+|\*\*|\)=|\{\w+\}|:label:|\]\(", "\n".join(prose))
    expect(page.locator("mjx-merror")).to_have_count(0)
    expect(page.locator("h3:visible", has_text=re.compile(r"^Exercise \d: \w"))).to_have_count(
        exercises
    )
    expect(
        page.locator(
            ".jp-Cell:visible .jp-collapseHeadingButton[data-heading-level='4'].jp-mod-collapsed"
        )
    ).to_have_count(exercises)


@pytest.mark.browser
def test_a_reader_runs_a_chapter_opens_a_solution_and_follows_a_link(browser, lab):
    page = open_in_lab(browser, lab, "rajoria")
    answer = page.locator(".jp-RenderedMarkdown", has_text="Shortages now lose more sales")
    try_it = page.locator(".jp-CodeCell", has_text="my_n, my_k")
    try_it.locator(".cm-line").first.click(click_count=3)
    page.keyboard.insert_text("changed = model.replace(order_cost=300)\n")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    expect(try_it.locator(".jp-OutputArea")).to_contain_text("best: n = 17", timeout=300_000)
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)

    expect(answer).to_be_hidden()
    page.get_by_role("button", name=re.compile("cells? hidden")).first.click()
    expect(answer).to_be_visible()
    page.get_by_role("link", name="Assignment 1").click()
    page.get_by_role("link", name="Customers who tire of waiting").click()
    expect(page.locator("h1:visible")).to_contain_text("Assignment 1, after Rajoria")
    page.close()


def test_a_chapter_installs_the_library_from_the_site(reader, serve, tmp_path):
    """As on Colab, which has Jupyter, numpy and the rest, but not eoqlib."""
    downloads.write(tmp_path, serve(tmp_path))
    chapter = (tmp_path / "_sources/book/primer.ipynb").read_bytes()
    (reader.folder / "alone.ipynb").write_bytes(chapter)
    reader.run("python -m pip uninstall --yes eoqlib")
    reader.run("jupyter execute alone.ipynb")
    assert "eoqlib @ http://127.0.0.1:" in reader.run("python -m pip freeze")

    (tmp_path / "downloads/eoqlib.txt").unlink()  # once it is installed, the site is not needed
    reader.run("jupyter execute alone.ipynb --inplace")
    cells = nbformat.read(reader.folder / "alone.ipynb", 4).cells
    assert next(cell for cell in cells if cell.id == "install").outputs == []
