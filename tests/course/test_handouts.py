"""The notebook that a student gets, and what its checks say about mistakes."""

import contextlib
import json
import linecache
import os
import re
import subprocess
import sys
from functools import cache

import pytest

from eoqlib import coursework
from tools import ROOT
from tools.course import made_up
from tools.course.handout import notebooks
from tools.course.hints import sample_ids
from tools.course.rules import Rules
from tools.course.selfcheck import _agrees, _attempt
from tools.course.source import NAMES, load

every_assignment = pytest.mark.parametrize("name", NAMES)


@cache
def built(name):
    return notebooks(load(name))


def run_without_extras(notebook, folder, then=""):
    """What a notebook prints in a Python that can import only numpy and scipy."""
    others = ["eoqlib", "tools", "pandas", "matplotlib", "otter", "IPython"]
    code = [f"import sys; sys.modules.update(dict.fromkeys({others}))"]
    code += [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    return subprocess.check_output(
        [sys.executable, "-X", "utf8", "-"],
        input="\n".join([*code, then]),
        encoding="utf-8",
        cwd=folder,
    )


@every_assignment
def test_a_handout_needs_only_numpy_and_scipy_and_holds_no_answer(name, tmp_path):
    student, worked = built(name)
    text = "\n".join(cell.source for cell in student.cells) + json.dumps(student.metadata)
    answers = re.findall(r"(?s)# BEGIN SOLUTION(.*?)# END SOLUTION", load(name).text)
    lines = [line.strip() for line in "".join(answers).splitlines() if len(line.strip()) > 10]
    assert len(lines) > 10
    assert not [
        line for line in [*lines, "A full answer", "hidden ", "def evidence"] if line in text
    ]
    assert all(cell.metadata.get("editable", True) for cell in student.cells)

    blank = run_without_extras(
        student, tmp_path, "print(vars(parameters(list(_RANGES)[0], 'Zoë7')))"
    )
    assert blank.count("returned nothing yet") == 4 and "✓" not in blank
    assert blank.splitlines()[-1] == str(vars(coursework.parameters(name, "Zoë7")))
    solved = run_without_extras(worked, tmp_path)
    assert solved.count("Every check passed") == 4 and "✗" not in solved
    assert re.search(r"As it is: n = \d+, k = 0\.\d{3}", solved)


@every_assignment
def test_the_sample_hides_no_mistake_by_coincidence(name):
    p = coursework.parameters(name, sample_ids(name)[0])
    assert len({1, *vars(p).values()}) == len(vars(p)) + 1
    for call in load(name).questions["q2"].public:
        n, k = re.findall(r"[\d.]+", call)
        assert p.horizon / int(n) != 1 and float(k) != 0.5


@pytest.mark.parametrize(
    ("name", "right", "wrong", "advice"),
    [
        ("rajoria", "100 * (new", "(new", "That is a fraction"),
        ("rajoria", "p.holding_cost * quad", "mine.holding_cost * quad", "uses `mine`"),
        ("rajoria", "x = k * T", "x = k", "You have used k as a time"),
        (
            "rajoria",
            "stock(t) * np.exp(-R * t)",
            "stock(t)",
            r"✓ purchases\n  ✗ holding.*\n.*discount factor.*\n  ✓ waiting",
        ),
        (
            "rajoria",
            "np.exp(-R * T) * backlog",
            "backlog",
            r"✗ purchases.*\n.*discount factor is missing",
        ),
        ("rajoria", " + p.order_cost * np.exp(-R * p.horizon)", "", "extra order at H is missing"),
        (
            "rajoria",
            "np.exp(-R * T * np.arange(n)).sum()",
            "n",
            r"(?s)✓ cost\(p, 1.*not discounted",
        ),
        ("rajoria", "np.arange(n)", "np.arange(1, n + 1)", "discounted once too often"),
        (
            "rajoria",
            "0, x)[0]",
            "0, x)",
            r"(?s)TypeError.*in cost, at the line: cycle \+= p.hold.*quad\(...\)\[0\]",
        ),
        (
            "rajoria",
            "p.demand / delta",
            "p.base_demand / delta",
            "no parameter 'base_demand'.*\n  in backlog",
        ),
        (
            "rajoria",
            "return n, found.x, found.fun",
            "return n - 1, found.x, found.fun",
            "one too low",
        ),
        (
            "uthayakumar-geetha",
            "p.disposal_cost * p.deterioration_rate",
            "p.disposal_cost",
            "✓ holding\n  ✗ disposal",
        ),
        ("uthayakumar-geetha", "min(p.fresh_time, x))", "0)", "spoil from the start"),
        ("roy-chaudhuri", "y = k * T", "y = (1 - k) * T", "k and 1 - k the wrong way round"),
        (
            "mehta-shah",
            "np.exp(-R1 * start)",
            "np.exp(-R2 * start)",
            "(?s)✗ ordering.*✓ purch.*ignores p.internal_inflation",
        ),
        (
            "stochastic-inflation",
            "p.backlog_fraction * (T - x)",
            "T - x",
            "let every customer wait",
        ),
        (
            "stochastic-inflation",
            "(x - u) ** 2 / 2",
            "(x - u) ** 2",
            "✓ interest earned\n  ✗ interest charged",
        ),
    ],
)
def test_a_check_finds_the_mistake(name, right, wrong, advice, first_failure):
    said, _ = first_failure(name, made_up.replace(right, wrong))
    assert re.search(advice, said), said


@pytest.fixture
def first_failure(capsys, monkeypatch):
    """Run an answered handout up to its first failing check. Returns that, and the names."""

    def run(name, *habits):
        data, names = made_up.answered(built(name)[0], load(name), "ab1", *habits), {}
        for cell in json.loads(data)["cells"]:
            if cell["cell_type"] == "code":  # with its lines on record, as in Jupyter
                code, file = "".join(cell["source"]), cell["id"]
                monkeypatch.setitem(linecache.cache, file, (0, None, code.split("\n"), file))
                with contextlib.suppress(Exception):  # as when best_policy(mine) fails
                    exec(compile(code, file, "exec"), names)
                if "✗" in (said := capsys.readouterr().out):
                    return said, names
        return "", names

    return run


@pytest.mark.parametrize(
    ("right", "wrong", "hint"),
    [
        ("p.demand / delta", "demand / delta", "It is a parameter, so write p.demand."),
        ("p.demand / delta", "D / delta", "Give D a value before that line"),
        ("* np.log", "* log", "If you mean numpy's, write np.log."),
        ("(1 + delta * (T - x))", "(1 + delta(T - x))", "A product needs its *"),
        ("(1 + delta * (T - x))", "(1 + delta ^ 1)", "A power is written **"),
        ("cost(p: Parameters, n: int, k: float)", "cost(n, k, p)", "The function must start as"),
        ("cost(p: Parameters, n: int, k: float)", "cost(p, k, n)", "The function must start as"),
        ("cost(p: Parameters, n: int, k: float)", "cost(n, k)", "The function must start as"),
        ("p.holding_cost * quad", "sample.holding_cost * quad", "Your code uses `sample`"),
        ("found.x, found.fun", "found.x, found + 0", "minimize_scalar returns a record"),
        ("* f}))[2]", "* f}))", "best_policy returns three numbers"),
        ("* np.log", "* ln", "If you mean numpy's, write np.log."),
        ("range(1, 21)", "range(21)", "The number of cycles starts at 1."),
        ("getattr(p, name) * f", "p.name * f", "Use getattr(p, name)"),
        ("backlog(p, T, x, T)", "backlog(T, x, T)", "Compare each call's arguments"),
        ("found.x, found.fun", "found.x, round(found.fun)", "Do not round"),
        ("new / costs[0] - 1", "new / my_policy[2] - 1", "Your code uses `my_policy`"),
        (
            "    costs = [",
            "    costs = globals().setdefault('c', [])\n    costs += [",
            "Your result changes",
        ),
        ("= best_policy(mine)", "= best_policy(sample)", "Set my_policy to"),
        ("my_policy = ", "n, k, value = ", "Set my_policy to"),
        (
            "T, R, theta = p.horizon / n",
            "T, R, theta = 3.7 / n",
            "Look first at what these terms share",
        ),
        ("range(1, 21)", "range(1, 21.0)", None),
        ("delta = p.impatience", "delta = len(p)", None),
    ],
)
def test_a_mistake_gets_the_one_hint_that_fits_it_or_none(right, wrong, hint, first_failure):
    said, _ = first_failure("rajoria", made_up.replace(right, wrong))
    hints = re.findall(r"Hint: (.*)", said)
    assert said and len(hints) == bool(hint) and all(x.startswith(hint) for x in hints), said


def ordinary_mistakes(name):
    """Each solution with a sample's number or name typed in, or with too short a search."""
    sample = coursework.parameters(name, sample_ids(name)[0])
    solutions = re.findall(r"(?s)# BEGIN SOLUTION\n(.*?)\n *# END", load(name).text)
    for line in "\n".join(solutions).split("\n"):
        for found in re.finditer(r"\bp\.(?!replace)(\w+)", line):
            yield line, f"{line[: found.start()]}{getattr(sample, found[1])}{line[found.end() :]}"
        if "range(1, " in line:
            yield from (
                (line, re.sub(r"range\(1, \d+", f"range(1, {n}", line)) for n in range(8, 16)
            )
            yield line, line.replace("range(1, ", "range(7, ")
        if "bounds=(0, 1)" in line:
            yield line, line.replace("bounds=(0, 1)", "bounds=(0.55, 1)")
        if "getattr(p, name)" in line:
            yield line, re.sub(r"\bname\b", "'order_cost'", line)
            yield line, re.sub(r"\bname\b", "'unit_cost'", line)


@every_assignment
def test_ordinary_wrong_work_that_would_lose_marks_fails_a_check(name, first_failure):
    rules, caught = Rules(load(name)), 0
    for right, wrong in ordinary_mistakes(name):
        said, names = first_failure(name, made_up.replace(right, wrong))
        caught += bool(said)
        for question, checks in {} if said else rules.checks.items():
            for check in (check for check in checks if check.seed):
                found = _attempt(check.call, names, rules.parameters(check.seed))
                assert any(_agrees(found, *x) for x in rules.answer(question, check, "")), wrong
    assert caught > 12


def test_building_and_grading_where_utf_8_is_not_the_default(tmp_path):
    ascii_locale = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    script = f"""
import locale, pathlib, zipfile
from tools.course import build, grade
assert "utf" not in locale.getpreferredencoding().lower()
for name in build.NAMES:
    build.build(name, pathlib.Path("built"))
    with zipfile.ZipFile("class.zip", "w") as archive:
        worked = build.autograder(name, pathlib.Path("built")).with_name(name + ".ipynb")
        archive.write(worked, {"Zoë θ_1_assignsubmission_file/θ.ipynb"!a})
    grade.main([name, "class.zip", "--output", name + ".csv"])
"""
    ascii_locale["PYTHONPATH"] = str(ROOT)
    subprocess.run([sys.executable, "-c", script], env=ascii_locale, cwd=tmp_path, check=True)
    for name in NAMES:
        assert 'θ.ipynb","14","14",' in (tmp_path / f"{name}.csv").read_text(encoding="utf-8")
        assert "Zoë θ" in (tmp_path / f"{name}-files/marking.html").read_text(encoding="utf-8")
