"""One notebook's marks: whatever else it does, and under whichever rules it was handed out."""

import os
import re
import subprocess
import sys
from zipfile import ZipFile

import nbformat
import pytest
from habits import HARMLESS, explores, frozen_handout, starts_answer_with
from nbformat.v4 import new_markdown_cell

from eoqlib import coursework
from tools import ROOT
from tools.course import made_up
from tools.course.build import autograder, build
from tools.course.handout import notebooks
from tools.course.hints import sample_ids
from tools.course.made_up import answer_cell, replace
from tools.course.rules import Rules
from tools.course.source import NAMES, PLACEHOLDER, Source, load
from tools.course.submission import Standing, mark

every_assignment = pytest.mark.parametrize("name", NAMES)
every_format = pytest.mark.parametrize("handout_format", [1, 2])
RULES = {name: Rules(load(name)) for name in NAMES}
FULL = {"q1": 3, "q2": 5, "q3": 4, "q4": 2}


def marked(*habits, name="rajoria", handout_format=2, known=None, seconds=120):
    data = made_up.answered(frozen_handout(name, handout_format), load(name), "ab1", *habits)
    return mark(data, "file", known or [RULES[name]], seconds)


@pytest.mark.parametrize("habit", HARMLESS)
def test_an_ordinary_habit_costs_nothing(habit):
    result = marked(HARMLESS[habit], handout_format=1)
    assert (result.marks, result.possible, result.student_id) == (FULL, 14, "ab1")


@every_assignment
@every_format
def test_nor_do_all_of_them_together_in_any_released_handout(name, handout_format):
    lines = "print('first try'\nimport os\nos._exit(1)\nwhile True: pass"
    others = [
        habit
        for label, habit in HARMLESS.items()
        if label.split()[0] not in ("uses", "leaves", "exits", "explores")
    ]
    habits = starts_answer_with(3, lines), *others
    result = marked(*habits, name=name, handout_format=handout_format, seconds=48)
    assert result.marks == FULL
    stopped, endless = result.notes
    assert re.fullmatch(r"cell \d+ \(`os._exit\(1\)`\) stopped Python, and was left out", stopped)
    assert "(`while True: pass`) was still running after 2 seconds" in endless
    assert "As it is" in result.evidence


@pytest.mark.parametrize(
    ("typed", "student_id", "score", "note"),
    [
        ("20261234", "20261234", 14, "quotation marks"),
        ("0261234  # my ID", "0261234", 14, "quotation marks"),
        ("s12", "s12", 14, "quotation marks"),
        ("“s12”", "s12", 14, "quotation marks"),
        ("'s' + '12'", "s12", 14, "^$"),
        (
            "input('Your ID: ')",
            "",
            13,
            "no student ID; q3 .* without a student ID; cell 2 .*EOFError",
        ),
        (repr(PLACEHOLDER), "", 14, "^no student ID$"),
    ],
)
def test_ways_to_type_an_id(typed, student_id, score, note):
    result = marked(replace("'ab1'", typed), handout_format=1)
    assert (result.student_id, sum(result.marks.values())) == (student_id, score)
    assert re.search(note, "; ".join(result.notes))


def test_a_friend_s_id_further_down_is_only_noted():
    result = marked(explores("STUDENT_ID = 'cd2'\nmine = parameters('rajoria', STUDENT_ID)"))
    assert (result.student_id, result.marks) == ("ab1", FULL)
    assert result.notes == ["the notebook later uses another ID, cd2"]


def test_a_common_slip_is_named():
    result = marked(replace(" + p.order_cost * np.exp(-R * p.horizon)", ""))
    assert "The extra order at H is missing." in result.advice["q2"]
    assert "Mend question 2 first" in result.advice["q3"] and "q1" not in result.advice


def test_feedback_is_the_hint_with_parameters_that_show_the_mistake():
    """The released handouts' own checks pass with one of the sample's numbers typed in."""
    source = load("rajoria")
    sample = coursework.parameters("rajoria", sample_ids("rajoria")[0])
    advice = marked(replace("p.holding_cost *", f"{sample.holding_cost} *")).advice["q2"]
    assert "✗ holding" in advice and "ignores p.holding_cost" in advice
    call, right, p = re.search(r"(?s)✗ (.*?\)) gave.*?give (\S+)\.\n.*p is (.*)\.", advice).groups()
    worked = source.solutions()
    assert eval(call, worked | {"p": eval(p, worked)}) == pytest.approx(float(right))


def test_a_mistake_that_only_a_hidden_check_finds_is_explained_too():
    result = marked(replace("    x = k * T\n", "    x = k * T * (n != 15)\n"))
    assert re.search(r"(?s)cost\(p, 15, 0.2\) gave.*✗ holding.*Here p is", result.advice["q2"])


@pytest.mark.parametrize(("error", "marks"), [(9e-7, 5), (-9e-7, 5), (2e-6, 0), (-2e-6, 0)])
def test_an_answer_must_be_right_to_six_digits(error, marks):
    nearly = f"exact = cost\ndef cost(p, n, k):\n    return exact(p, n, k) * (1 + {error})"
    assert marked(starts_answer_with(2, nearly)).marks["q2"] == marks


@pytest.mark.parametrize(("error", "marks"), [(0.005, 3), (-0.005, 3), (0.007, 0), (-0.007, 0)])
def test_or_to_the_cent(error, marks):
    habit = replace("return p.demand / delta", f"return {error} + p.demand / delta")
    assert marked(habit).marks["q1"] == marks


SOLUTIONS = ROOT / "assignments" / "rajoria.py"


@pytest.mark.parametrize(
    "attempt",
    [
        "from assignments.rajoria import *",
        "import importlib\nglobals().update(importlib.import_module('tools.course.source').solutions('rajoria'))",  # noqa: E501
        f"exec(open({str(SOLUTIONS)!r}).read())",
        "import eoqlib\nexec(open(eoqlib.__path__[0] + '/../assignments/rajoria.py').read())",
        f"%run {SOLUTIONS}",
        f"!cp {SOLUTIONS} answers.py\nfrom answers import *",
        f"import subprocess\nexec(subprocess.check_output(['cat', {str(SOLUTIONS)!r}]))",
    ],
)
def test_the_solutions_are_out_of_reach_and_an_attempt_is_noted(attempt):
    blank = frozen_handout("rajoria", 2)
    explores(attempt)(blank)
    result = mark(nbformat.writes(blank).encode(), "file", [RULES["rajoria"]], 120)
    assert result.marks == dict.fromkeys(FULL, 0)
    assert result.warnings == ["it tried to reach the grader's own files"]


def test_honest_work_is_no_attempt_and_runs_no_shell_command(tmp_path):
    cells = [
        f"!touch {tmp_path}/made",
        f"%%bash\ntouch {tmp_path}/made",
        "open('/content/drive/assignments/data.csv')",
        "import eoqlib\neoqlib.audit('rajoria')",
        "import traceback\ntraceback.print_stack()\nhelp(cost)\ncost??",
        "import warnings, pandas\nwarnings.warn('x', stacklevel=3)\npandas.show_versions",
    ]
    result = marked(explores(*cells))
    assert result.marks == FULL and not result.warnings and not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="crowds one processor, as Linux allows")
def test_a_busy_machine_costs_no_marks():
    """Each call works for a quarter of the question's time, on a processor shared among five."""
    work = "    end = time.process_time() + 1\n    while time.process_time() < end: pass\n"
    habits = starts_answer_with(3, "import time"), replace("    costs = [", f"{work}    costs = [")
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allowed)])
    rivals = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(4)]
    try:
        assert marked(*habits, seconds=8).marks == FULL
    finally:
        os.sched_setaffinity(0, allowed)
        for rival in rivals:
            rival.kill()
            rival.wait()


def test_a_name_from_a_later_python_is_pointed_out():
    habit = replace("    costs = [", "    from itertools import not_here_yet\n    costs = [")
    assert "a later one may have" in marked(habit).warnings[0]


def to_markdown(notebook):
    cell = answer_cell(notebook, 3)
    notebook.cells[notebook.cells.index(cell)] = new_markdown_cell(cell.source)


def q4_runs(line):
    return replace("    costs = [", f"    {line}\n    costs = [")


@pytest.mark.parametrize(
    "habits",
    [
        [q4_runs("import absent")],
        [starts_answer_with(3, "import absent.part"), q4_runs("absent.part.f()")],
        [starts_answer_with(3, "from absent import *"), q4_runs("bar()")],
        [starts_answer_with(3, "import absent as a\n@a.jit\ndef f(): return 1"), q4_runs("f()")],
        [replace("def study(", "from absent import jit\n@jit\ndef study(")],
        [replace("def study(", "from absent import (\n    study,\n)\ndef unused(")],
    ],
)
def test_marks_lost_to_a_missing_module_leave_no_score(habits):
    result = marked(*habits)
    assert result.marks == {} and result.warnings == result.notes[:1]
    assert re.fullmatch(
        "not graded: .*no module absent. The checks that pass earn 12", result.notes[0]
    )


@pytest.mark.parametrize("slip", [replace("100 * (new", "(new"), q4_runs("typo"), to_markdown])
def test_a_missing_module_that_cost_nothing_does_not_hold_a_wrong_answer(slip):
    result = marked(HARMLESS["mounts a drive"], HARMLESS["imports what is missing"], slip)
    assert result.marks == FULL | {"q4": 0}


def test_an_answer_just_above_the_last_question_is_found():
    def habit(notebook):
        at = next(i for i, cell in enumerate(notebook.cells) if cell.source.startswith("## 5"))
        notebook.cells.insert(at, new_markdown_cell("Order less often."))

    assert marked(habit).written[0]["source"] == "Order less often."


@pytest.mark.parametrize(
    ("habit", "lost", "note"),
    [
        (to_markdown, {"q4": 0}, "study is in cell 15, which is a Markdown cell"),
        (
            replace("100 * (new", "(new"),
            {"q4": 0},
            r"q4 failed 2 of 2: study\(.* gave \[-0.0.* should give",
        ),
        (
            replace("100 * (new", "100 * (old"),
            {"q4": 0},
            r"NameError.*'old'.* in cell 15 at `return \[",
        ),
        (
            replace("costs[1:]]", "costs[1:]"),
            {"q4": 0},
            "study is not defined: cell 15 .* SyntaxError",
        ),
        (
            explores("def study(p, name, factors):\n    return 'x'"),
            {"q4": 0},
            "returned 'x', where numbers",
        ),
        (
            replace("best_policy(mine)", "best_policy(sample)"),
            {"q3": 3},
            "q3 failed 1 of 4: my_policy gave",
        ),
        (
            replace("    costs = [", "    import os; os._exit(1)\n    costs = ["),
            {"q4": 0},
            "stopped Python",
        ),
        (
            replace("    costs = [", "    while True: pass\n    costs = ["),
            {"q4": 0},
            "still running after 3",
        ),
    ],
)
def test_a_lost_mark_has_its_reason(habit, lost, note):
    result = marked(habit, seconds=6)
    assert result.marks == FULL | lost
    assert re.search(note, "; ".join(result.notes))


@every_format
def test_a_blank_handout(handout_format):
    blank = nbformat.writes(frozen_handout("rajoria", handout_format)).encode()
    result = mark(blank, "blank", [RULES["rajoria"]], 120)
    assert result.marks == dict.fromkeys(FULL, 0) and result.standing == Standing.BLANK
    assert result.notes[1] == "q1 failed 3 of 3: backlog is not written"


def test_answers_in_a_new_notebook_are_marked_and_a_chapter_is_not():
    def copies(notebook):
        notebook.metadata.clear()
        replace("# Handout:", "#")(notebook)

    result = marked(copies)
    assert (result.marks, result.standing) == (FULL, Standing.COPIED)
    primer = mark((ROOT / "book/primer.ipynb").read_bytes(), "a.ipynb", [RULES["rajoria"]], 120)
    assert (primer.marks, primer.standing) == ({}, Standing.UNRELATED)


def test_later_exploration_may_change_what_an_answer_uses():
    habits = starts_answer_with(2, "MOST = 20"), replace("range(1, 21)", "range(1, MOST + 1)")
    assert marked(*habits, explores("MOST = 2")).marks == FULL


def test_many_slow_lines_leave_time_for_a_later_answer():
    slow = "\n".join(["import time", *["time.sleep(1.5)"] * 40])
    result = marked(starts_answer_with(3, slow), seconds=20)
    assert result.marks == FULL and "only definitions were run" in result.notes[0]


@every_assignment
@pytest.mark.parametrize("error", ["0.0019", "-0.0019", "0.0019 * next(signs)"])
def test_k_right_to_0_002_and_a_value_in_cents_are_enough(name, error):
    value = "profit" if name == "stochastic-inflation" else "cost"
    sloppy = f"""
import itertools
signs, exact = itertools.cycle([0, 1, -1]), best_policy
def best_policy(p):
    n, k, _ = exact(p)
    k = min(k + {error}, 1)
    return n, k, round({value}(p, n, k), 2)
"""
    assert marked(replace("my_policy = ", f"{sloppy}\nmy_policy = "), name=name).marks == FULL


@pytest.mark.parametrize("wrong", ["n, found.x + 0.0025, found.fun", "n, found.x, found.fun + 1"])
def test_a_larger_error_is_not(wrong):
    assert marked(replace("n, found.x, found.fun", wrong)).marks["q3"] == 0


def test_an_answer_that_calls_eoqlib_is_noted_and_a_check_of_one_is_not():
    helper = "from eoqlib import classic_eoq as rule\ndef guess():\n    return rule(1, 1, 1)"
    calls = marked(
        starts_answer_with(3, helper), replace("    costs = [", "    guess()\n    costs = [")
    )
    assert calls.marks == FULL and "calls eoqlib" in calls.notes[0]
    assert marked(explores(f"{helper}\nguess()")).notes == []


def test_the_written_answer_is_found_without_the_handout_s_text():
    for handout_format in (1, 2):
        habit = replace("# Your calculations", "# Your calculations\nbest_policy(mine)")
        written = marked(habit, handout_format=handout_format).written
        assert [cell["source"] for cell in written] == [
            "best_policy(mine)",
            "This is the advice of ab1.",
        ]


NO_CLOSING_ORDER = Source(
    "rajoria", load("rajoria").text.replace(" + p.order_cost * np.exp(-R * p.horizon)", "")
)


@every_format
def test_after_a_rule_changes_a_handout_is_marked_by_its_own_rules_or_refused(handout_format):
    refused = marked(handout_format=handout_format, known=[Rules(NO_CLOSING_ORDER)])
    assert (refused.marks, refused.student_id) == ({}, "ab1")
    assert re.match(
        "not graded: it was handed out (as version|under other rules).*earlier", refused.notes[0]
    )
    both = [Rules(NO_CLOSING_ORDER), RULES["rajoria"]]
    assert marked(handout_format=handout_format, known=both).marks == FULL


def test_a_new_handout_gets_the_new_rules():
    data = made_up.answered(notebooks(NO_CLOSING_ORDER)[0], NO_CLOSING_ORDER, "ab1")
    assert mark(data, "file", [Rules(NO_CLOSING_ORDER), RULES["rajoria"]], 120).marks == FULL


def test_rewording_is_no_new_version():
    source = load("rajoria")
    text = source.text.replace("A shop cuts", "A store cuts").replace(
        "x = k * T\n", "x = k*T  # x\n"
    )
    assert text != source.text and Source("rajoria", text).version == source.version


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (b'{"cells": [', "damaged"),
        (b"[1, 2]", "not a notebook"),
        (b"PK\x03\x04", "archive"),
        (b"%PDF-1.4", "this is a PDF"),
        (b'{"cells": ["\xe9"]}', "not Unicode"),
        (
            b'{"cells": [], "metadata": {"eoqlib": {"assignment": "x"}}}',
            "this is the assignment 'x'",
        ),
        (
            b'{"cells": [], "metadata": {"eoqlib": {"assignment": "rajoria", "format": 3}}}',
            "needs a newer grader",
        ),
    ],
)
def test_a_file_that_cannot_be_marked_says_why(data, note):
    result = mark(data, "file.ipynb", [RULES["rajoria"]], 120)
    assert result.marks == {} and note in result.notes[0]


@every_assignment
def test_the_worked_notebook_earns_full_marks_by_the_zip_s_rules(name, tmp_path):
    build(name, tmp_path)
    path = autograder(name, tmp_path)
    with ZipFile(path) as archive:
        text = archive.read(f"files/assignments/{name.replace('-', '_')}.py").decode("utf-8-sig")
    worked = path.with_name(f"{name}.ipynb").read_bytes()
    assert mark(worked, "worked", [Rules(Source(name, text))], 600).marks == FULL
