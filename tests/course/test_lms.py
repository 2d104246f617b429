"""Each mark reaches the right student or is held back, with the files that an LMS gives."""

import csv
import io
import os
import re
import shutil
from zipfile import ZipFile

import pytest
from classes import notebook, resave, run, table, zipped

from tools import ROOT
from tools.course import grade
from tools.course.classroom import blind

DATA = ROOT / "tests" / "data" / "lms"
NAMES = {
    block.split("\n")[0].partition(":")[2]: block.strip().split("\n")[1:]
    for path in (DATA / "moodle/zip-names.txt", DATA / "made-up/mock-zip-names.txt")
    for block in path.read_text(encoding="utf-8").split("# ")[1:]
}
TOM = "Tom Twofiles_1_assignsubmission_file/rajoria.ipynb"
JOSE = "José Núñez_2_assignsubmission_file/rajoria.ipynb"
SUBMITTED = ["2", "6", "9", "3", "12", "1", "5", "7", "4"]


@pytest.fixture
def lms(ran, tmp_path, capsys):
    return Class(tmp_path, capsys)


class Class:
    """An instructor who gives every written answer 5, so that each total is 19."""

    def __init__(self, folder, capsys):
        self.folder, self.files, self.capsys = folder, folder / "gradebook-files", capsys

    def grade(self, names, roster, ids=None):
        self.use(roster)
        ids = ids or {}
        files = {x: notebook(ids.get(x, "")) if "ipynb" in x else "<p>Hello</p>" for x in names}
        self.rows = run(self.folder, files, *self.options)
        return self.type_in({file: {"written": "5"} for file in self.rows})

    def use(self, roster):
        """Take a roster's text, or the name of one of the stored ones."""
        stored = (
            [*DATA.glob(f"*/worksheet-{roster}.csv"), *DATA.glob(f"*/{roster}.*")]
            if "\n" not in roster
            else []
        )
        data = stored[0].read_bytes() if stored else roster.encode()
        (self.folder / "roster.csv").write_bytes(data)
        self.options = "--roster", "roster.csv", "--column", "Homework 1"

    def type_in(self, typed):
        """Type some cells and grade again. Returns each imported row's total by its LMS ID."""
        for file, cells in typed.items():
            self.rows.setdefault(file, {}).update(cells)
        resave(self.folder, self.rows)
        self.capsys.readouterr()
        self.rows = run(self.folder, None, *self.options)
        self.said = self.capsys.readouterr().out
        assert run(self.folder, None, *self.options) == self.rows
        return self.imported()

    def lines(self, name="import.csv"):
        path = self.files / name
        return list(csv.reader(io.StringIO(path.read_text("utf-8")))) if path.exists() else [[]]

    def imported(self, name="import.csv"):
        header, *lines = self.lines(name)
        if "ID" in header[1:] or "Username" in header or len(header) < 4:
            key = header.index(next(h for h in ("ID", "Username") if h in header)) if header else 0
            return {line[key]: line[-1] for line in lines if line[key]}
        maximum = next(i for i, cell in enumerate(lines[0]) if re.fullmatch("20[.,]00", cell))
        return {re.sub(r"\D", "", line[0]): line[maximum - 1] for line in lines}

    def missing(self):
        path = self.files / "missing.csv"
        return [row["name"] for row in table(path)] if path.exists() else None

    def feedback(self):
        with ZipFile(self.files / "feedback.zip") as archive:
            pattern = re.compile(r"x_(\d+)_assignsubmission_file/feedback\.html")
            return {pattern.fullmatch(x)[1]: archive.read(x).decode() for x in archive.namelist()}


def text(name):
    return (DATA / "moodle" / name).read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("names", ["plain", "no-folders"])
@pytest.mark.parametrize("language", ["plain", "de", "fr", "es"])
def test_moodle_in_any_language_holds_a_draft_and_records_lateness(lms, language, names):
    assert lms.grade(NAMES[names], language) == dict.fromkeys(SUBMITTED, "19")
    header = next(csv.reader(io.StringIO(text(f"worksheet-{language}.csv"))))
    assert lms.lines()[0] == header
    assert lms.missing() == ["Nora Nothing", "Rex Reopened"]
    assert re.search("not have their work as submitted.*Dora Draft", lms.said)
    (late,) = (row for row in lms.rows.values() if row["late"])
    assert late["name"] == "Lars Late-Ødegård" and re.search(r"2 \w+ 23", late["note"])
    assert lms.feedback().keys() == set(SUBMITTED) and "Олена Коваль" in lms.feedback()["7"]

    dora = next(file for file in lms.rows if file.startswith("Dora"))
    assert "type yes under latest" in lms.rows[dora]["note"]
    assert lms.type_in({dora: {"latest": "yes"}})["8"] == "19"
    lms.rows = run(lms.folder)  # once without the roster
    assert lms.type_in({})["8"] == "19"


def test_the_import_is_the_one_that_moodle_accepted(lms):
    accepted = list(csv.reader(io.StringIO(text("import-accepted.csv"))))
    lms.grade(NAMES["plain"], "plain")
    lms.type_in(
        {
            JOSE: {
                "written": "5,5",
                "comment": 'Très bien, José — k < 0.5 & n > 3.\nSecond line: "quoted".',
            }
        }
    )
    accepted[1][-1] = accepted[1][-1].replace("\n", "<br>")
    assert lms.lines()[:2] == accepted[:2]


def test_a_class_of_drafts_is_not_taken_for_submitted(lms):
    roster = text("worksheet-de.csv").replace(
        "Zur Bewertung abgegeben", "Entwurf (nicht abgegeben)"
    )
    assert lms.grade(NAMES["plain"], roster) == {}


def test_an_extension_is_not_lateness_and_a_marker_is_not_a_status(lms):
    header, *rows = csv.reader(io.StringIO(text("worksheet-workflow.csv")))
    rows[0][3] = "Submitted for grading - Not marked - Extension until: 27 December 2026, 3:52 AM"
    rows[1][3] = "Draft (not submitted) - Not marked"
    lines = [[*header[:4], "Marker", *header[4:]], *([*r[:4], "Tutor", *r[4:]] for r in rows)]
    csv.writer(roster := io.StringIO()).writerows(lines)
    assert lms.grade(NAMES["workflow"], roster.getvalue()).keys() == {"27", "36", "32"}
    assert not any(row["late"] for row in lms.rows.values())


@pytest.mark.parametrize(
    ("label", "participants"),
    [
        ("blind", ["21", "22", "19", "23"]),
        ("workflow", ["27", "25", "36", "32"]),
        ("online-text", ["39", "44", "46", "43"]),
        ("no-comments", ["57", "56", "59", "60"]),
    ],
)
def test_moodle_s_other_settings(lms, label, participants):
    assert lms.grade(NAMES[label], label) == dict.fromkeys(participants, "19")
    if label == "online-text":
        assert re.search("no total yet.*伟 王", lms.said) and "伟 王" not in lms.missing()


@pytest.mark.parametrize(
    ("label", "groups", "missing"),
    [
        (
            "groups",
            {"1": "65 72 69", "2": "64 66", "3": "62 70", "4": "71 63 67"},
            ["Rex Reopened", "Lars Late-Ødegård"],
        ),
        ("groups-colliding", {"73": "74 76", "74": "75 77"}, ["Nora Nothing", "Tom Twofiles"]),
    ],
)
def test_every_member_of_a_moodle_group_gets_its_mark(lms, label, groups, missing):
    lms.grade(NAMES[label], label, {NAMES[label][1]: "s2"})
    file_of = {re.search(r"_(\d+)_", file)[1]: file for file in lms.rows}
    totals = lms.type_in({file_of[x]: {"written": str(i)} for i, x in enumerate(groups)})
    assert totals == {
        member: str(14 + i)
        for i, members in enumerate(groups.values())
        for member in members.split()
    }
    assert lms.missing() == missing
    assert lms.feedback().keys() == groups.keys()  # Moodle gives each page to the whole group


def test_one_member_can_have_a_mark_of_their_own(lms):
    team_b, _ = NAMES["groups-colliding"]
    lms.grade(NAMES["groups-colliding"], "groups-colliding")
    totals = lms.type_in({team_b: {"lms_id": "75"}, "": {"lms_id": "77", "total": "8"}})
    assert totals == {"74": "19", "76": "19", "75": "19", "77": "8"}
    assert lms.feedback().keys() == {"73"} and re.search("page yourself.*Alex Kim", lms.said)


@pytest.mark.parametrize(
    ("names", "roster", "message"),
    [
        ("plain", "workflow", "another assignment's worksheet"),
        ("blind", "plain", "another assignment's worksheet"),
        ("groups", "plain", "another assignment's worksheet"),  # groups 1 to 4 are participants too
        ("canvas-anonymous", "canvas-roster", "anonymous work is not supported"),
        ("canvas-anonymous-numbered", "canvas-roster", "anonymous work is not supported"),
        ("canvas-groups", "canvas-roster", "group work, which is not supported on Canvas"),
        ("blackboard-groups", "blackboard-roster", "not supported on Blackboard"),
    ],
)
def test_a_download_that_does_not_fit_its_roster_gets_one_message(lms, names, roster, message):
    ids = dict(zip(NAMES[names], ["10007", "10001", "s1"], strict=False))
    assert lms.grade(NAMES[names], roster, ids) == {}
    assert lms.said.count(message) == 1 and "held back" not in lms.said
    assert lms.missing() is None and not list(lms.files.glob("feedback*/*"))


def test_the_instructor_can_name_the_members_of_a_canvas_group(lms):
    first, second = NAMES["canvas-groups"]
    lms.grade([first, second], "canvas-roster")
    totals = lms.type_in({first: {"lms_id": "501 & 10004"}, second: {"lms_id": "507, 999"}})
    assert totals == {"501": "19", "502": "19"} and "not on the" in lms.rows[second]["note"]


def test_brightspace_s_list_is_refused_and_its_download_is_graded(lms, tmp_path, capsys):
    with pytest.raises(SystemExit):
        lms.grade(NAMES["brightspace"], "d2l-roster")
    assert "not supported. Grade without ROSTER" in capsys.readouterr().err
    rows = run(tmp_path)
    assert [(row["name"], row["latest"]) for row in rows.values()] == [
        ("José Núñez", "yes"),
        ("Ann Lee", "no"),  # the same file twice
        ("Ann Lee", "yes"),
    ]


@pytest.mark.parametrize("roster", ["canvas-roster", "canvas-roster-split-names"])
def test_canvas_s_names_in_any_script(lms, roster):
    names = NAMES["canvas-combining-marks"]
    assert lms.grade(names, roster) == {str(i): "19" for i in range(501, 508)}
    assert sorted(row["lms_id"] for row in lms.rows.values() if row["late"]) == ["503", "504"]
    assert len(lms.missing()) == 2 and lms.lines()[1][0] == "Points Possible"


@pytest.mark.parametrize("roster", ["canvas-roster", "canvas-roster-split-names"])
@pytest.mark.parametrize("position", [0, 2, 3, 4])
def test_a_classmate_s_id_holds_the_mark_until_it_is_settled(lms, roster, position):
    names = NAMES["canvas-combining-marks"]
    file, owner = names[position], str(501 + position)
    totals = lms.grade(names, roster, {file: "10008"})
    assert len(totals) == 6 and not {owner, "508"} & totals.keys()
    assert re.search(
        rf"points to .*\({owner}\), and the ID in it to .*\(508\)", lms.rows[file]["note"]
    )
    assert "not settled" in lms.said and len(list(lms.files.glob("feedback/*"))) == 6

    assert lms.type_in({file: {"lms_id": "508"}}).keys() == {*totals, "508"}
    assert lms.type_in({file: {"lms_id": owner}}).keys() == {*totals, owner}
    assert lms.rows[file]["note"] == ""
    assert lms.type_in({file: {"lms_id": ""}}) == totals


def test_a_held_resubmission_does_not_let_the_earlier_attempt_through(lms):
    names = NAMES["blackboard"]
    totals = lms.grade(names, "blackboard-roster", {names[3]: "10008"})
    assert totals == {"j_nunez": "19"} and lms.missing() == []
    assert re.search("no total yet.*bray", lms.said)  # who handed in only text


def test_a_name_unlike_the_rest_of_its_download_is_held(lms):
    names = [*NAMES["canvas-split"], "from an email.ipynb"]
    assert "508" not in lms.grade(names, "canvas-roster", {names[-1]: "10008"})
    assert "not named like the rest" in lms.rows[names[-1]]["note"]
    assert lms.type_in({names[-1]: {"lms_id": "10008"}})["508"] == "19"


PLAIN = "Name,ID\nAnn M. Lee,10007\nBo Ray,10008\nAlex Kim,10003\nAlex Kim,10004\n"


@pytest.mark.parametrize(
    ("file", "typed", "owner"),
    [
        ("leeann_507_9007_rajoria.ipynb", "10007", "10007"),
        ("raybo_508_9008_rajoria.ipynb", "", "10008"),
        ("kimalex_502_9002_rajoria.ipynb", "10004", "10004"),
        ("kimalex_502_9002_rajoria.ipynb", "", None),
        ("kimalex_502_9002_rajoria.ipynb", "10008", None),
        ("foxcy_509_9009_rajoria.ipynb", "10008", None),
        ("yarob_509_9009_rajoria.ipynb", "", None),
        ("Bo Ray/rajoria.ipynb", "10008", "10008"),
        ("Bo Ray/rajoria.ipynb", "10007", None),
        ("10008-rajoria.ipynb", "10007", None),
    ],
)
def test_with_a_plain_list_the_name_and_the_id_must_agree(lms, file, typed, owner):
    assert list(lms.grade([file], PLAIN, {file: typed})) == [owner] * bool(owner)


def test_a_stray_byte_in_a_unicode_roster_is_pointed_out(lms, capsys):
    with pytest.raises(SystemExit):
        lms.grade(NAMES["plain"], "roster-stray-byte")
    assert "line 2 of roster.csv has a byte" in capsys.readouterr().err


def first_import(lms):
    """Type the marks and comments that gave import-accepted.csv."""
    lms.grade(NAMES["plain"], "plain")
    after = {
        row["Identifier"][12:]: row
        for row in csv.DictReader(io.StringIO(text("worksheet-after-import.csv")))
    }
    typed = {}
    for file, row in lms.rows.items():
        there = after[row["lms_id"]]
        comment = there["Feedback comments"].strip().removeprefix("'").replace("   ", "\n")
        typed[file] = {"written": f"{float(there['Grade']) - 14:g}", "comment": comment}
        if row["lms_id"] in ("1", "4"):  # these two were commented on in Moodle, and one raised
            typed[file] = {"written": "5" if row["lms_id"] == "1" else "3"}
    assert len(lms.type_in(typed)) == 9


def test_an_import_leaves_alone_what_was_changed_in_moodle(lms):
    first_import(lms)
    lms.use("after-import")
    assert lms.type_in({}) == {} and "already: 8 totals" in lms.said
    assert "'Tom Twofiles (1)': '20.00' there, 19 here" in lms.said
    assert lms.imported("corrections.csv") == {"1": "19"} and "1" not in lms.feedback()

    lars = next(file for file in lms.rows if file.startswith("Lars"))
    assert lms.type_in({lars: {"written": "4"}, JOSE: {"comment": "Now right"}}) == {}
    assert lms.imported("corrections.csv") == {"1": "19", "4": "18"}
    assert lms.lines("corrections.csv")[0][-1] == "Last modified (grade)"
    assert "Now right" in lms.feedback()["2"]

    tom = next(
        file for file, row in lms.rows.items() if row["lms_id"] == "1" and row["latest"] == "yes"
    )
    lms.type_in({tom: {"total": "20"}, lars: {"written": "3"}})
    assert "there," not in lms.said and not (lms.files / "corrections.csv").exists()


def test_marks_that_were_there_before_any_import_are_not_replaced(lms):
    totals = lms.grade(NAMES["plain"], "id-fields", {JOSE: "10001"})
    assert totals == {} and "already: 3 totals" in lms.said
    assert len(lms.imported("corrections.csv")) == lms.said.count("there, 19 here") == 6


def test_a_comment_that_looks_like_a_date_is_not_written_back(lms):
    header, jose = text("worksheet-after-import.csv").splitlines()[:2]
    lms.grade([JOSE], f'{header}\n{jose.partition("Très")[0]}See me on 4 January 2027 at 9:30"\n')
    assert lms.imported("corrections.csv") == {"2": "19"}
    assert "See me" not in str(lms.lines("corrections.csv"))


def test_every_difference_is_named_in_a_large_class(lms):
    roster = "ID,Homework 1\n" + "".join(f"s{i},7\n" for i in range(30))
    ids = {f"{i}.ipynb": f"s{i}" for i in range(30)}
    assert lms.grade(ids, roster, ids) == {} and lms.said.count("'7' there, 19 here") == 30


def canvas_with(mark):
    roster = (DATA / "made-up/canvas-roster.csv").read_text(encoding="utf-8-sig")
    return roster.replace("u507,A,", f"u507,A,{mark}")


@pytest.mark.parametrize(
    ("there", "file"),
    [("", "import"), ("19.00", None), ("19", None)]
    + [(mark, "corrections") for mark in ("18.99", "EX", "0")],
)
def test_only_an_empty_cell_is_imported(lms, there, file):
    lms.grade([NAMES["canvas-split"][2]], canvas_with(there))
    for name in ("import", "corrections"):
        assert lms.imported(f"{name}.csv") == ({"507": "19"} if name == file else {})


def released_gradebook(lms, name):
    """Grade with a gradebook of format 2. Its files' digests are made those of the stand-ins."""
    siobhan = "Siobhán OBrien_6_assignsubmission_file/rajoria.ipynb"
    files = {JOSE: notebook("10001"), siobhan: notebook("10002", 0)}
    lms.use("plain")
    digests = re.findall(r"file:(\w+)", str(run(lms.folder, files)))
    shutil.rmtree(lms.files)
    book = (DATA / "made-up" / name).read_text(encoding="utf-8")
    book = book.replace("7d576197", digests[0]).replace("a4cadabf", digests[1])
    (lms.folder / "gradebook.csv").write_text(book, encoding="utf-8")
    lms.rows = run(lms.folder, None, *lms.options)
    return siobhan


def test_a_released_gradebook_opens_whole_and_is_saved_with_quotes(lms):
    siobhan = released_gradebook(lms, "libreoffice-before.csv")
    assert lms.imported() == {"2": "19", "6": "13"}
    assert lms.rows[JOSE]["comment"] == "Good; check the units" and not lms.rows[siobhan]["note"]
    for line in (lms.folder / "gradebook.csv").read_text(encoding="utf-8-sig").splitlines():
        assert re.fullmatch(r'("[^"]*",)*"[^"]*"', line)


def test_a_shifted_row_is_never_imported_and_loses_nothing(lms):
    siobhan = released_gradebook(lms, "libreoffice-after.csv")
    assert lms.type_in({}) == {} and "2 students: held back, since a spreadsheet" in lms.said
    assert "Good | check the units | 19" in lms.rows[JOSE]["note"] and len(lms.rows[JOSE]) == 18
    assert lms.type_in({siobhan: {"note": "", "adjustment": "1"}}) == {"6": "13"}


@pytest.mark.parametrize(("column", "cells"), [("file", ["a", "b.ipynb"]), ("adjustment", [])])
def test_so_is_one_that_shifted_early_or_to_the_left(lms, column, cells):
    lms.grade([JOSE], "plain")
    header, line = lms.lines("../gradebook.csv")
    at = header.index(column)
    with (lms.folder / "gradebook.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, [*line[:at], *cells, *line[at + 1 :]]])
    (row,) = run(lms.folder, None, *lms.options).values()
    assert lms.imported() == {} and row["score"] == "14" and "had shifted" in row["note"]
    assert "5 |" in row["note"] if cells else row["written"] == "5"


def test_a_typed_note_does_not_keep_the_grader_s_old_ones(lms):
    lms.grade([JOSE], "plain", {JOSE: "s2"})
    lms.type_in({JOSE: {"note": lms.rows[JOSE]["note"] + "; 请看"}})
    lms.type_in({JOSE: {"lms_id": "2"}})
    assert lms.rows[JOSE]["note"] == "请看"


def test_a_newer_workbook_is_mentioned(ran, tmp_path, capsys):
    (tmp_path / "a.ipynb").write_text(notebook("a"))
    (workbook := tmp_path / "gradebook.xlsx").write_bytes(zipped({"sheet": ""}))
    for age, is_mentioned in [(-60, False), (60, True)]:
        grade.main(["rajoria", "."])
        capsys.readouterr()
        os.utime(workbook, (0, (tmp_path / "gradebook.csv").stat().st_mtime + age))
        grade.main(["rajoria", "."])
        assert ("gradebook.xlsx is newer" in capsys.readouterr().out) == is_mentioned
    assert ran == ["a.ipynb"]


def test_a_resubmission_recalls_what_was_typed_for_the_file_it_replaces(lms):
    old, new = "leeann_507_9007_rajoria.ipynb", "leeann_LATE_507_9107_rajoria-1.ipynb"
    lms.grade([old], "canvas-roster")
    assert lms.type_in({old: {"lms_id": "507 & 509", "adjustment": "-2"}}).keys() == {"507", "509"}
    lms.rows = run(lms.folder, {new: notebook("", 1)}, *lms.options)
    assert lms.type_in({new: {"written": "6"}}) == {} and "Fox, Cy (509)" in lms.said
    assert re.search("has 507 & 509 typed.*adjustment -2", lms.rows[new]["note"])
    assert lms.type_in({new: {"lms_id": "507 & 509"}}) == {"507": "19", "509": "19"}


def test_a_download_of_late_work_alone_does_not_make_the_others_missing(lms):
    lms.grade([JOSE], "plain")
    lms.rows = run(lms.folder, {TOM: notebook("s7")}, *lms.options)
    assert lms.type_in({}) == {} and "José Núñez" not in lms.missing()
    assert re.search("not in this download.*José", lms.said)


def test_a_typed_total_and_a_locked_grade_are_pointed_out(lms):
    lms.grade([JOSE], text("worksheet-de.csv").replace(",Ja,", ",Nein,", 1))
    assert lms.type_in({JOSE: {"total": "10"}}) == {"2": "10"}
    assert re.search("total was typed.*José", lms.said) and re.search("locked.*José", lms.said)
    assert "Your instructor set this total" in lms.feedback()["2"]


def test_a_later_attempt_on_blackboard_with_only_a_pdf_is_noted(lms):
    first, later = NAMES["blackboard"][2:4]
    assert lms.grade([first, later.replace(".ipynb", ".pdf")], "blackboard-roster") == {
        "a.lee": "19"
    }
    assert lms.rows[first]["note"] == "a later attempt has no answers"


def test_a_username_is_never_taken_for_a_group(lms):
    stranger = "Alex Kim_99_assignsubmission_file/rajoria.ipynb"
    assert lms.grade([stranger], "namesakes-username") == {}
    assert "another assignment's worksheet" in lms.said


def test_a_group_is_found_between_the_status_and_the_marker(lms):
    header, *rows = csv.reader(io.StringIO(text("worksheet-workflow.csv")))
    lines = [[*header[:4], "Group", "Marker", *header[4:]]]
    lines += [[*row[:4], "A < B", "Tutor", *row[4:]] for row in rows[:2]]
    csv.writer(roster := io.StringIO()).writerows(lines)
    file = "A lt; B_1_assignsubmission_file/rajoria.ipynb"
    assert lms.grade([file], roster.getvalue()) == {"27": "19", "25": "19"}


def handed_in_again(minute):
    return text("worksheet-plain.csv").replace("3:52 AM", f"3:{minute} AM", 1)


def test_the_same_file_handed_in_again_waits_for_the_instructor_each_time(lms):
    lms.grade([JOSE], "plain")
    for minute in (53, 54):
        lms.rows = run(lms.folder)  # a run without the roster forgets nothing
        lms.use(handed_in_again(minute))
        assert lms.type_in({}) == {} and re.search("handed in again.*José", lms.said)
        assert lms.type_in({JOSE: {"note": ""}}) == {"2": "19"}


def test_so_does_a_file_that_counts_though_it_is_not_in_the_download(lms):
    lms.grade([JOSE], "plain")
    lms.rows = run(lms.folder, {TOM: notebook("s7")}, *lms.options)
    assert lms.type_in({JOSE: {"latest": "yes"}}) == {"2": "19"}
    lms.use(handed_in_again(53))
    assert lms.type_in({}) == {} and re.search("handed in again.*José", lms.said)


def test_a_blind_participant_is_known_by_number_whatever_the_id_in_the_notebook(lms):
    ids = dict(zip(NAMES["blind"], ["23", "21", "19", "22"], strict=True))
    assert lms.grade(ids, "blind", ids) == dict.fromkeys(ids.values(), "19")
    assert lms.rows.keys() == ids.keys() and not any(r["student_id"] for r in lms.rows.values())


def test_hiding_an_id_spoils_no_number_word_or_picture():
    cell = {"source": "42: 3.42, 420, 42.5, costs1, s10, S1_a", "outputs": [{"image/png": "/s1/"}]}
    shown = "[ID]: 3.42, 420, 42.5, costs1, s10, [ID]_a"
    assert blind.hidden(cell, ["42", "s1"]) == cell | {"source": shown}


def test_blind_marking_is_told_from_a_download_of_namesakes(lms):
    for names, roster, shown in [
        ([x.replace("Participant", "Teilnehmerin") for x in NAMES["blind"]], "de", ""),
        (NAMES["groups"], text("worksheet-blind.csv"), ""),
        (NAMES["plain"][1:3], "plain", "zq5"),
    ]:
        lms.grade(names, roster, dict.fromkeys(names, "zq5"))
        assert {lms.rows[file]["student_id"] for file in names} == {shown}


def test_a_blind_gradebook_of_format_1_keeps_its_marks_and_hides_its_ids(lms):
    file = NAMES["blind"][0]
    book = f"student_id,file,score,out_of,q1,q2,q3,q4,written,note\nzq5,{file},14,14,3,5,4,2,4,\n"
    (lms.folder / "gradebook.csv").write_text(book, encoding="utf-8")
    lms.use("blind")
    rows = run(lms.folder, {file: notebook("zq5")}, *lms.options)
    assert lms.imported() == {"23": "18"} and "zq5" not in str(rows)


def test_a_blind_marker_sees_no_id_that_is_known_in_the_class(lms):
    def file(number, name):
        return f"Participant_{number}_assignsubmission_file/{name}.ipynb"

    files = {file(21, "RajoriaS9002"): notebook("s9002"), file(22, "hw1s9001"): notebook("s9001")}
    files |= {file(19, "part 2"): notebook("student"), file(23, "with s9001"): notebook("2")}
    files[file(19, "notes").replace("ipynb", "txt")] = "I asked S9002 about 2 orders."
    lms.use("blind")
    lms.rows = run(lms.folder, files, *lms.options)
    lms.type_in({file(21, "Rajoria[ID]"): {"written": "5"}})
    rows = run(lms.folder, files | {file(21, "RajoriaS9002"): "damaged"}, *lms.options)
    page = (lms.files / "marking.html").read_text(encoding="utf-8")
    assert not re.search("(?i)s900[12]", page + str(rows)) and "[ID] about 2 orders" in page
    assert len(rows) == 5 and rows[file(21, "Rajoria[ID]")]["written"] == "5"


def test_a_long_id_is_hidden_inside_a_word_but_not_inside_a_number():
    shown = blind.hidden("hw10001final, 0.10001, 100012, ByJsmithV2", ["10001", "jsmith"])
    assert shown == "hw[ID]final, 0.10001, 100012, By[ID]V2"


@pytest.mark.parametrize("column", ["total", "score", "q4"])
def test_a_new_attempt_s_note_names_what_was_typed_over(lms, column):
    lms.grade([JOSE], "plain")
    lms.type_in({JOSE: {column: "1"}})
    lms.rows = run(lms.folder, {JOSE: notebook("", 0)}, *lms.options)
    assert lms.type_in({}) == {} and f"under {column} is still there" in lms.rows[JOSE]["note"]
    assert lms.type_in({JOSE: {column: "", "note": ""}}) == {"2": "17"}


def test_a_refused_run_leaves_nothing_old_to_upload(lms):
    lms.grade([JOSE, TOM], text("worksheet-plain.csv").replace(",,20.00", ",3.00,20.00", 1))
    returns = {"import.csv", "corrections.csv", "feedback.zip"}
    assert returns <= {path.name for path in lms.files.iterdir()}
    lms.use("junk\n")
    with pytest.raises(SystemExit):
        lms.type_in({})
    assert not returns & {path.name for path in lms.files.iterdir()}
    assert not list(lms.files.glob("feedback/*"))


def test_a_fresh_download_is_not_followed_by_a_call_for_another(lms):
    lms.grade([JOSE], "plain")
    lms.use(handed_in_again(53))
    run(lms.folder, {JOSE: notebook("", 0)}, *lms.options)
    assert "download all" not in lms.capsys.readouterr().out.lower()
