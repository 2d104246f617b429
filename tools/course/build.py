"""Build the student notebooks and the Gradescope autograders under _build/assignments."""

import contextlib
import json
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import nbformat
from otter.generate import main as otter_generate

from tools import BUILD, ROOT
from tools.course import gradescope
from tools.course.handout import notebooks
from tools.course.rules import Rules
from tools.course.source import NAMES, SOURCES, load

ASSIGNMENTS = BUILD / "assignments"
#: What the grader and students' notebooks may import. The zip asks for the versions in use here.
_PACKAGES = ["numpy", "scipy", "pandas", "matplotlib", "ipython", "jupytext", "psutil", "ruff"]
#: On Gradescope. It must be no older than the students' own, which is often Colab's.
PYTHON = "3.13"


def student_notebook(name: str, root: Path = ASSIGNMENTS) -> Path:
    return root / name / "student" / f"{name}.ipynb"


def autograder(name: str, root: Path = ASSIGNMENTS) -> Path:
    return root / name / "autograder" / f"{name}-autograder.zip"


def build(name: str, root: Path = ASSIGNMENTS) -> None:
    """Write one assignment's student notebook, worked notebook and autograder."""
    student, grader = student_notebook(name, root), autograder(name, root)
    paths = student, grader.with_name(student.name)
    for notebook, path in zip(notebooks(load(name)), paths, strict=True):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8")
    _write_autograder(name, grader.resolve())


def _write_autograder(name: str, path: Path) -> None:
    """Otter makes the zip, with the scripts that set up Gradescope's machine. We add the grader."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("tests").mkdir()
        for test, code in gradescope.otter_tests(Rules(load(name))).items():
            Path("tests", f"{test}.py").write_text(code, encoding="ascii")
        pins = "\n".join(f"{package}=={version(package)}" for package in _PACKAGES)
        Path("requirements.txt").write_text(pins, encoding="ascii")
        Path("otter_config.json").write_text(json.dumps(gradescope.CONFIG), encoding="ascii")
        otter_generate(output_path="otter.zip", files=[], python_version=PYTHON)

        files = [ROOT / "tools/__init__.py", *SOURCES.rglob(f"{name.replace('-', '_')}*.py")]
        for package in ("eoqlib", "tools/course"):
            files += [x for x in (ROOT / package).rglob("*") if x.suffix in (".py", ".csv")]
        files = [file for file in files if "classroom" not in file.relative_to(ROOT).parts]
        entry = gradescope.ENTRY.format(assignment=name)
        with ZipFile("otter.zip") as made, ZipFile("ours.zip", "w", ZIP_DEFLATED) as archive:
            for member in made.infolist():
                is_entry = member.filename == "run_otter.py"
                archive.writestr(member, entry if is_entry else made.read(member))
            for file in files:
                archive.write(file, f"files/{file.relative_to(ROOT).as_posix()}")
        shutil.copyfile("ours.zip", path)


if __name__ == "__main__":
    for name in NAMES:
        build(name)
        paths = (path.relative_to(ROOT) for path in (student_notebook(name), autograder(name)))
        print(f"version {load(name).version}:", *paths)
