"""The autograder's zip, in an environment made only from what it declares."""

import json
import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest
import yaml
from habits import HARMLESS, explores, frozen_handout, starts_answer_with

from tools import ROOT
from tools.course import made_up
from tools.course.build import PYTHON, autograder
from tools.course.made_up import replace
from tools.course.rules import every_version
from tools.course.source import NAMES, load
from tools.course.submission import SECONDS, mark
from tools.site.downloads import built_assignments

pytestmark = pytest.mark.site  # because it needs a package index, as the site's tests do
HABITS = ROOT / "tests" / "data" / "habits"
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
TROUBLE = [
    habit for label, habit in HARMLESS.items() if label.startswith(("reuses", "answers", "changes"))
]
CASES = {
    **{name: (name, 2, TROUBLE) for name in NAMES},
    "format 1": ("rajoria", 1, [*TROUBLE, HARMLESS["mounts a drive"]]),
    "endless, then an exit": (
        "rajoria",
        2,
        [explores("%%time\nwhile True: pass", "import os; os._exit(1)")],
    ),
    "an answer that plots": (
        "rajoria",
        2,
        [replace("    costs = [", "    import pandas, matplotlib.pyplot\n    costs = [")],
    ),
    "a wrong answer": ("rajoria", 2, [replace("100 * (new", "(new"), replace("'ab1'", "input()")]),
    "an earlier version": (
        "rajoria",
        2,
        [replace(f"version {load('rajoria').version}", "version 0")],
    ),
}


@pytest.fixture(scope="module")
def zips():
    root = built_assignments()
    return {name: autograder(name, root) for name in NAMES}


def python_of_our_own(tmp_path_factory):
    """As root, the grader opens the way to its Python. A copy keeps that among the tests' files."""
    base = Path(sys.base_prefix)
    if not IS_ROOT or all(folder.stat().st_mode & stat.S_IXOTH for folder in base.parents):
        return sys.executable
    copy = tmp_path_factory.mktemp("python") / "base"
    unneeded = shutil.ignore_patterns("site-packages", "test", "*.a", "*.opt-?.pyc")
    shutil.copytree(base, copy, symlinks=True, ignore=unneeded)
    return copy / "bin" / "python3"


@pytest.fixture(scope="module")
def programs(zips, tmp_path_factory):
    (declared,) = {ZipFile(path).read("environment.yml") for path in zips.values()}
    *conda, pip = yaml.safe_load(declared)["dependencies"]
    assert conda == [f"python={PYTHON}", "pip", "jupyter_server"]
    folder = tmp_path_factory.mktemp("otter-env")
    subprocess.run([python_of_our_own(tmp_path_factory), "-m", "venv", folder], check=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run(
        [programs / "python", "-m", "pip", "install", "-q", "jupyter_server", *pip["pip"]],
        check=True,
    )
    # The student's user may not save bytecode, and would compile these again for every notebook.
    run(programs, folder, "-c", "import IPython, matplotlib.pyplot, scipy.integrate")
    return programs


def run(programs, folder, *arguments):
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "JUPYTER"))}
    path = {"PATH": f"{programs}{os.pathsep}{os.defpath}", "PYTHONUTF8": "1"}
    subprocess.run(
        [programs / "python", *arguments], cwd=folder, env=kept | path, check=True, timeout=300
    )


def marks_in(path):
    tests = json.loads(path.read_bytes())["tests"]
    return {test["name"]: test["score"] for test in tests if "score" in test}, tests


@pytest.mark.parametrize("case", CASES)
def test_gradescope_gives_the_marks_that_make_grade_gives(case, zips, programs, tmp_path):
    name, handout_format, habits = CASES[case]
    data = made_up.answered(frozen_handout(name, handout_format), load(name), "ab1", *habits)
    files = {"my work.ipynb": data.decode().encode("utf-8-sig"), "notes.pdf": b"%PDF"}
    marks, public, questions, notes = on_gradescope(programs, zips[name], tmp_path, files)
    ours = mark(data, "my work.ipynb", every_version(name), SECONDS)
    assert marks == (ours.marks or dict.fromkeys(marks, 0))
    assert sum(marks.values()) == {"a wrong answer": 11, "an earlier version": 0}.get(case, 14)
    if case == "a wrong answer":
        assert (
            "That is a fraction" in questions[3]["output"] and "no student ID" in public["output"]
        )
    assert ("still running after 5 seconds" in notes) == case.startswith("endless")
    assert ("handed out as version 0" in public["output"]) == (case == "an earlier version")
    assert (public["status"] == "passed") == (sum(marks.values()) == 14)


def on_gradescope(programs, archive, home, files):
    """The marks, what the student sees at once and later, and what only the instructor sees."""
    ZipFile(archive).extractall(home / "source")
    for folder in ("submission", "results"):
        (home / folder).mkdir()
    for name, data in files.items():
        (home / "submission" / name).write_bytes(data)
    run(programs, home, "source/run_otter.py")
    marks, tests = marks_in(home / "results" / "results.json")
    (public,), questions, private = (
        [test for test in tests if test["visibility"] == visibility]
        for visibility in ("visible", "after_published", "hidden")
    )
    return marks, public, questions, "".join(test["output"] for test in private)


def test_a_handout_that_imports_the_solutions_is_unanswered(zips, programs, tmp_path):
    files = {"a.ipynb": (HABITS / "mehta-shah/fake_import.ipynb").read_bytes()}
    marks, public, questions, notes = on_gradescope(programs, zips["mehta-shah"], tmp_path, files)
    assert not any(marks.values()) and "tried to reach" in notes
    assert public["status"] == "failed" and public["output"].count("is not written") == 4
    assert "passed" not in str(questions)


@pytest.mark.skipif(not IS_ROOT, reason="Gradescope runs the grader as root")
def test_the_student_s_user_cannot_read_the_solutions(zips, programs, tmp_path):
    """It asks the C library, which the guard does not see, and prints from an answer."""
    source = tmp_path / "source/files/assignments/rajoria.py"
    tmp_path.chmod(0o755)
    probe = f"""
import ctypes, os
def study(p, name, factors):
    raise ValueError(f"user {{os.getuid()}} opens {{ctypes.CDLL(None).open({bytes(source)!r}, 0)}}")
"""
    data = made_up.answered(frozen_handout("rajoria", 1), load("rajoria"), "ab1", explores(probe))
    marks, *_, notes = on_gradescope(programs, zips["rajoria"], tmp_path, {"a.ipynb": data})
    assert sum(marks.values()) == 12 and "user 65534 opens -1" in notes


def test_a_script_beside_the_notebook_is_used(zips, programs, tmp_path):
    with ZipFile(HABITS / "mehta-shah/helper_module.zip") as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    files["scratch.ipynb"] = (HABITS / "mehta-shah/unrelated.ipynb").read_bytes()
    assert sum(on_gradescope(programs, zips["mehta-shah"], tmp_path, files)[0].values()) == 14


def test_otter_run_gives_them_too(zips, programs, tmp_path):
    habits = starts_answer_with(3, "import os\nos._exit(1)\nwhile True: pass"), *TROUBLE
    data = made_up.answered(frozen_handout("rajoria", 1), load("rajoria"), "ab1", *habits)
    (tmp_path / "work.ipynb").write_bytes(data)
    run(programs, tmp_path, "-m", "otter", "run", "work.ipynb", "--autograder", zips["rajoria"])
    assert sum(marks_in(tmp_path / "results.json")[0].values()) == 14
