"""What happens in a term, with real notebooks and through ``make grade``."""

import re
from zipfile import ZipFile

import nbformat
import pytest
from classes import make_grade, resave, table, zipped
from habits import explores, frozen_handout, starts_answer_with

from tools import ROOT
from tools.course import made_up
from tools.course.source import load

DATA = ROOT / "tests" / "data" / "lms" / "term"
NAMES = {
    block.split()[0]: block.splitlines()[1:]
    for block in (DATA / "zip-names.txt").read_text(encoding="utf-8").split("# ")[1:]
}
CY, ANN, DI, _ = NAMES["moderated"]


def work(student_id, *habits):
    """A notebook that earns all 14 marks, unless a habit spoils it."""
    handout = frozen_handout("rajoria", 2)
    return made_up.answered(handout, load("rajoria"), student_id, *habits)


def download(case):
    return {file: work(f"s{9000 + i}") for i, file in enumerate(NAMES[case])}


def roster(case):
    return (DATA / f"{case}.csv").read_text(encoding="utf-8-sig")


class Term:
    def __init__(self, folder):
        self.folder, self.files = folder, folder / "gradebook-files"
        self.settings = {"output": folder / "gradebook.csv"}

    def grade(self, files=None, roster=None, **settings):
        """Grade, perhaps with a new download or roster. Returns the totals in import.csv."""
        self.settings |= settings
        if files:
            (self.folder / "class.zip").write_bytes(zipped(files))
        if roster:
            self.settings["roster"] = self.folder / "roster.csv"
            self.settings["roster"].write_text(roster, encoding="utf-8")
        self.said = make_grade("rajoria", self.folder / "class.zip", **self.settings)
        self.rows = {row["file"]: row for row in table(self.folder / "gradebook.csv")}
        return self.totals("import.csv")

    def type_in(self, cells, **more):
        for file, typed in cells.items():
            self.rows[file].update(typed)
        resave(self.folder, self.rows)
        return self.grade(**more)

    def mark(self, *marks, **more):
        """Type the written marks, in the gradebook's order."""
        pairs = zip(self.rows, marks, strict=True)
        return self.type_in({file: {"written": str(mark)} for file, mark in pairs}, **more)

    def totals(self, name):
        def cell(row, *headings):
            return next(row[heading] for heading in headings if heading in row)

        rows = table(self.files / name) if (self.files / name).exists() else []
        ids = [cell(row, "Identifier", "ID", "Student ID").split() for row in rows]
        marks = [cell(row, "Grade", "Homework 1 (77)", "rajoria") for row in rows]
        return {words[-1]: mark for words, mark in zip(ids, marks, strict=True) if words}

    def pages(self):
        with ZipFile(self.files / "feedback.zip") as archive:
            return {x.split("_")[1]: archive.read(x).decode() for x in archive.namelist()}


@pytest.fixture
def term(tmp_path):
    return Term(tmp_path)


def test_a_recorded_comment_is_left_alone(term):
    term.grade(download("audio-comment"), roster("audio-comment"))
    typed = {file: {"written": "5", "comment": "Good"} for file in term.rows}
    assert term.type_in(typed) == {"1": "19", "2": "19", "4": "19"}
    assert {row["Feedback comments"] for row in table(term.files / "import.csv")} == {"<p>Good</p>"}
    assert term.totals("corrections.csv") == {"3": "19"}
    assert "Feedback comments" not in table(term.files / "corrections.csv")[0]
    assert re.search("no mark for them.*Upload corrections.csv.*no comments.*Bo Ray", term.said)
    assert "only if" not in term.said and "Good" in term.pages()["3"]


def test_a_moderator_s_mark_is_named_and_never_imported_over(term):
    term.grade(download("moderated"), roster("moderated"))
    assert term.type_in({CY: {"adjustment": "-1"}, DI: {"adjustment": "-2"}}) == {}
    assert term.mark(6, 4, 0, 0) == {} and term.totals("corrections.csv") == {}
    assert term.type_in({DI: {"written": "2"}, ANN: {"comment": "A new comment"}}) == {}
    assert term.totals("corrections.csv") == {"4": "14"}
    assert "'Di Orr (4)': '12.00' there, 14 here" in term.said
    assert "A new comment" in term.pages()["1"] and "4" not in term.pages()
    assert re.search("joins feedback.zip.*Di Orr", term.said)

    term.grade(roster=roster("moderated").replace("12.00", "14.00"))
    assert term.totals("corrections.csv") == {} and "4" in term.pages()
    assert term.grade(roster=roster("moderated")) == {}  # the moderator sets 12 again
    assert "'Di Orr (4)': '12.00' there, 14 here" in term.said


def test_a_worksheet_without_decimals_settles_nothing_that_it_rounds(term):
    term.grade(download("no-decimals"), roster("no-decimals"))
    _, seven, _ = term.rows
    term.rows[seven]["adjustment"] = "-1"
    assert term.mark(4.5, 0, 5.5) == {} and "already" not in term.said
    assert term.totals("corrections.csv") == {"5": "18.5", "7": "13", "8": "19.5"}
    assert "'5': '19' there, 18.5 here (the worksheet rounds" in term.said
    assert "'7': '13' there, 13 here (the worksheet rounds" in term.said
    assert "'8': '19' there, 19.5 here\n" in term.said and term.pages().keys() == {"5", "7"}


def test_a_mark_that_canvas_lowered_is_named(term):
    files = dict(zip(NAMES["canvas-late"], map(work, ["10001", "10002", "10003"]), strict=True))
    term.grade(files, roster("canvas-late"), column="Homework 1")
    term.rows["foxcy_503_9004_rajoria.ipynb"]["adjustment"] = "-2"
    assert term.mark(0, 4, 5) == {} and term.totals("corrections.csv") == {"502": "19"}
    assert "'Ray, Bo (502)': '16.00' there, 19 here" in term.said


def test_a_participant_s_number_tells_namesakes_apart(term):
    files = download("namesakes-username")
    files[NAMES["namesakes-username"][0]] = nbformat.writes(frozen_handout("rajoria", 2))
    term.grade(files, roster("namesakes-username"))
    assert term.mark(0, 5, 4) == {"15": "0", "17": "19", "16": "18"}
    assert "s9001" in term.pages()["17"] and "s9001" not in term.pages()["15"]


def test_a_group_with_an_ampersand_in_its_name(term):
    term.grade(download("ampersand-group"), roster("ampersand-group"))
    totals = term.mark(1, 2, 3)
    assert totals == {"11": "15", "14": "15", "12": "16", "10": "16", "9": "17", "13": "17"}
    assert term.pages().keys() == {"1", "2", "3"}


def test_a_list_s_row_numbers_are_not_marks(term):
    files = dict(zip(NAMES["numbered-list"], map(work, ["10001", "10002", "10003"]), strict=True))
    term.grade(files, roster("numbered-list"))
    assert term.mark(1, 2, 3) == {"10001": "15", "10002": "16", "10003": "17"}


def test_a_worksheet_from_before_they_handed_in_is_not_trusted(term):
    term.grade(download("early"), roster("early"))
    assert term.mark(5, 5, 5) == {"21": "19"}
    assert re.search("2 students: held back.*fresh worksheet.*Bo Ray.*Cy Fox", term.said)
    handed_in = '"Submitted for grading -  - ",,20.00,Yes,"Thursday, 24 December 2026, 5:00 PM"'
    fresh = roster("early").replace('"No submission -  - ",,20.00,Yes,-', handed_in, 2)
    assert term.grade(roster=fresh) == {"21": "19", "18": "19", "20": "19"}


def test_a_second_attempt_does_not_get_the_first_one_s_mark(term):
    files = download("resubmitted")
    term.grade(files, roster("moderated"))
    term.mark(6, 5, 1, 0)
    for _ in range(2):
        assert term.grade(roster=roster("resubmitted")) == term.totals("corrections.csv") == {}
        assert re.search("1 student: held back.*Download all the submissions again.*Cy", term.said)
    assert "2" not in term.pages()

    assert term.grade(files | {CY: work("s9000", explores("2"))}) == {}
    assert "handed in again" not in term.rows[CY]["note"] and "file has changed" in term.said
    assert term.type_in({CY: {"written": "4", "note": ""}}) == {"2": "18"}


def test_a_late_copy_inherits_nothing_from_a_classmate(term):
    term.grade({ANN: work("s9001")}, roster("audio-comment"))
    assert term.type_in({ANN: {"written": "6", "comment": "For Ann"}}) == {"1": "20"}
    assert term.grade({DI: work("s9001")}) == {}
    assert [(row["written"], row["comment"]) for row in term.rows.values()] == [
        ("", ""),
        ("6", "For Ann"),
    ]


def test_a_right_answer_that_needs_a_missing_module_is_held(term):
    ann, bo, bo_s_script, cy, cy_s_script = NAMES["canvas-helper"]
    bar = made_up.replace("range(1, 21)", "tqdm(range(1, 21))")
    imports = starts_answer_with(2, "from not_installed import tqdm")
    helped = starts_answer_with(2, "from helpers import tqdm")
    files = {ann: work("10001", bar, imports), bo: work("10002", bar, helped)}
    files |= {
        cy: work("10003", bar, helped),
        bo_s_script: "tqdm = iter",
        cy_s_script: "tqdm = iter",
    }
    term.grade(files, roster("canvas-helper"), column="Homework 1")
    assert term.type_in({file: {"written": "5"} for file in (ann, bo, cy)}) == {"502": "19"}
    assert re.search("no module not_installed. The checks that pass earn 8.*Lee, Ann", term.said)
    assert re.search("no module helpers.*Fox, Cy", term.said)

    files[cy_s_script.replace("-1", "")] = files.pop(cy_s_script)
    totals = term.type_in({ann: {"score": "14"}}, files=files)
    assert totals == {"501": "19", "502": "19", "503": "19"}
    page = (term.files / "feedback" / "for-lee-ann-501.html").read_text(encoding="utf-8")
    assert "not graded" not in term.said + page + term.rows[ann]["note"]
    assert "no module not_installed" in term.rows[ann]["note"]


def visible(term):
    """All that the marker is shown, apart from the grader's record."""
    cells = [x for row in term.rows.values() for name, x in row.items() if name != "grader_record"]
    return " ".join([*cells, (term.files / "marking.html").read_text(encoding="utf-8")])


@pytest.mark.parametrize("worksheet", [roster("blind"), None], ids=["worksheet", "no worksheet"])
def test_a_blind_marker_sees_no_id(term, worksheet):
    seven, five, eight = NAMES["blind"]
    second_id = explores("STUDENT_ID = 'zq777'", "print('I am ZQ555')")
    files = {five: work("zq555", second_id), eight: work("zq555")}
    files[seven.replace("rajoria", "hw98765432_final")] = work("98765432")
    files[seven.replace("rajoria.ipynb", "98765432.py")] = "# The script of 98765432."
    term.grade(files, worksheet)
    assert not re.search("(?i)zq555|zq777|98765432", visible(term))
    assert "The script of [ID]." in visible(term) and "the advice of [ID]." in visible(term)
    assert "duplicate ID" in term.rows[eight]["note"]
    term.mark(5, "", 3, 4, roster=roster("blind"))
    assert term.totals("corrections.csv") == {"5": "19", "7": "17", "8": "18"}
    assert not re.search("(?i)zq555|zq777|98765432", visible(term))


@pytest.mark.parametrize(
    ("case", "totals", "commented"),
    [
        ("named", {"1": "16", "2": "19", "4": "20"}, {"3": "18"}),
        ("blind", {"5": "16", "7": "18"}, {"8": "19"}),
    ],
)
def test_a_folder_that_version_0_3_0_left_opens_whole(term, case, totals, commented):
    with ZipFile(DATA / f"released-{case}.zip") as archive:
        archive.extractall(term.folder)
    before = table(term.folder / "gradebook.csv")
    assert term.totals("import-marks-only.csv") == commented
    assert (term.files / "sent-rajoria.json").exists()
    worksheet = (term.folder / "roster.csv").read_text(encoding="utf-8")

    assert term.grade(roster=worksheet) == totals and term.totals("corrections.csv") == commented
    assert not (term.files / "import-marks-only.csv").exists()
    changed = {"grader_record"} | ({"student_id", "file"} if case == "blind" else set())
    for old, new in zip(before, term.rows.values(), strict=True):
        assert {column for column in old if old[column] != new[column]} == changed
    assert ("s900" in visible(term)) == (case == "named")

    # The old record has each of these marks as sent, which no longer lets one be replaced.
    first = next(iter(term.rows))
    worksheet = re.sub(r'",,20', '",16.00,20', worksheet, count=1)
    assert term.type_in({first: {"written": "6"}}, roster=worksheet).items() < totals.items()
    assert "'16.00' there, 19 here" in term.said
