"""A class from its download to its import file. The marks come from a stand-in, for speed."""

import csv
import io
import signal
import subprocess
import sys
from functools import partial
from zipfile import ZipFile

import pytest
from bs4 import BeautifulSoup
from classes import HOSTILE, imported, notebook, resave, run, table, zipped
from habits import frozen_handout

from tools import ROOT
from tools.course import grade, made_up
from tools.course.classroom import Refused, download, merge
from tools.course.classroom.roster import Roster
from tools.course.source import load

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Homework 1 (71),Homework 2 (72),Final Score
,,,,,Manual Posting,,
    Points Possible,,,,,20.00,10.00,(read only)
"One, Zoë",11,007,s1,A,,9,
"Two, Student",12.0,008,s2,A,,8,
"Three, Student",13,009,s3,B,17,7,
"Student, Test",14,,a1b2,B,,,
"""


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8-sig", ","), ("utf-16", "\t"), ("cp1252", ";")]
)
def test_canvas(ran, tmp_path, encoding, separator):
    files = {
        "onezoë_11_501_work.ipynb": notebook("s1", 0),
        "onezoë_11_502_work-1.ipynb": notebook("s1"),
        "onezoë_11_503_work.pdf": "%PDF",
        "twostudent_LATE_12_504_my_1_2_work.zip": zipped({"a/work.ipynb": notebook("s2", 1)}),
        "__MACOSX/._onezoë_11_501_work.ipynb": "",
    }
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(
        csv.reader(io.StringIO(CANVAS))
    )
    rows, lines, missing = imported(
        tmp_path, files, text.getvalue(), "--column", "work 1", encoding=encoding
    )
    assert [(r["lms_id"], r["late"], r["latest"]) for r in rows.values()] == [
        ("11", "", "no"),
        ("11", "", "yes"),
        ("11", "", "no"),
        ("12", "yes", "yes"),
    ]
    assert lines == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Homework 1 (71)"],
        ["Points Possible", "", "", "", "", "20"],
        ["One, Zoë", "11", "007", "s1", "A", "18.5"],
        ["Two, Student", "12", "008", "s2", "A", "17.5"],
    ]
    assert missing == ["Three, Student"]


@pytest.mark.parametrize(
    ("column", "problem"),
    [("", "say which column"), ("Homework", "say which"), ("work 2", "is out of 10.00")],
)
def test_the_wrong_column_is_refused_before_any_marking(ran, tmp_path, capsys, column, problem):
    (tmp_path / "roster.csv").write_text(CANVAS, encoding="utf-8")
    with pytest.raises(SystemExit):
        run(tmp_path, {"a.ipynb": notebook("s1")}, "--roster", "roster.csv", "--column", column)
    assert problem in capsys.readouterr().err and not ran


@pytest.mark.parametrize("joint", ["/", "_/", "_"])
def test_moodle(ran, tmp_path, joint):
    roster = """Identifier,"Full name","Email address",Status,Grade,"Maximum Grade",\
"Last modified (grade)","Feedback comments"
"Participant 31","Student One",s1@example.org,"Submitted for grading",,20.00,-,
"Participant 32","Student Two",s2@example.org,"No submission",,20.00,-,
"""
    files = {f"Student One_31_assignsubmission_file{joint}work.ipynb": notebook("")}
    _, (header, line), missing = imported(tmp_path, files, roster)
    assert header == next(csv.reader(io.StringIO(roster)))
    assert (line[0], line[4:]) == ("Participant 31", ["18.5", "20.00", "-", "<p>a &lt; b</p>"])
    assert missing == ["Student Two"]


def test_blackboard(ran, tmp_path):
    heading = "Homework 1 [Total Pts: 20 Score] |1234"
    roster = f"Last Name\tFirst Name\tUsername\tStudent ID\t{heading}\n"
    roster += "One\tA\ta_one\t1\tNeeds Grading\nOne\tB\tb_one\t2\t\n"
    files = {
        "HW_1_a_one_attempt_2026-10-01-09-00-00.txt": "a receipt",
        "HW_1_a_one_attempt_2026-10-01-09-00-00_z.ipynb": notebook("1"),
        "HW_1_a_one_attempt_2026-10-02-08-00-00_a.ipynb": notebook("1", 0),
        "HW_1_b_one_attempt_2026-10-01-09-00-00_a.ipynb": notebook("2"),
    }
    assert [row["lms_id"] for row in run(tmp_path, files).values()] == ["a_one", "a_one", "b_one"]
    rows, lines, missing = imported(
        tmp_path, files, roster, "--column", "Homework 1", encoding="utf-16"
    )
    assert [(row["latest"], row["note"]) for row in rows.values()] == [
        ("no", ""),
        ("yes", ""),
        ("yes", ""),
    ]
    assert [line[2:] for line in lines] == [
        ["Username", "Student ID", heading],
        ["a_one", "1", "16.5"],
        ["b_one", "2", "18.5"],
    ]
    assert missing == []


def test_a_plain_folder_and_list_where_the_instructor_settles_who_is_who(ran, tmp_path):
    files = {
        "ann_2026_12_19.ipynb": notebook("007"),
        "bob_2026_12_19.ipynb": notebook("007", 0),
        "cat_2026_12_20.ipynb": notebook(""),
    }
    (tmp_path / "roster.csv").write_text("My class\n\nName;Student ID\nOne;7\n=Two;8\n")
    options = "--roster", "roster.csv"
    rows = run(tmp_path, files, *options)
    ann, bob, cat = rows.values()
    assert [row["latest"] for row in (ann, bob, cat)] == ["", "", "yes"]
    assert "duplicate ID, in 2 files" in ann["note"] and "no ID that is on" in cat["note"]
    for row in rows.values():
        row["written"] = "6"
    resave(tmp_path, rows)
    run(tmp_path, None, *options)
    assert not (tmp_path / "gradebook-files/import.csv").exists()

    ann["latest"], bob["latest"], cat["student_id"] = "no", "Yes", "8"
    resave(tmp_path, rows)
    for _ in range(2):
        run(tmp_path, None, *options)
        lines = [[*row.values()] for row in table(tmp_path / "gradebook-files/import.csv")]
        assert lines == [["One", "7", "18"], ["'=Two", "8", "20"]]


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8", ","), ("cp1252", ";"), ("utf-16", ";")]
)
def test_what_is_typed_survives_regrading(ran, tmp_path, encoding, separator):
    files = {f"{name}.ipynb": notebook(name, 0) for name in ("a", "b", "c", "d", "θ")}
    rows = run(tmp_path, files)
    rows["a.ipynb"].update(written="5,5", comment='Très bien; "good",\nthough', q4="1", TA="-2")
    rows["b.ipynb"].update(written="3", total="10", note="see me", comment="=1+1")
    rows["c.ipynb"].update(written="7")
    rows["d.ipynb"].update(written="2")
    rows["θ.ipynb"].update(written="1")
    resave(tmp_path, rows, encoding, separator)
    files["b.ipynb"] = notebook("b", 2)
    del files["d.ipynb"]

    rows = run(tmp_path, files)
    assert ran[5:] == ["b.ipynb"]
    a, b, c, theta, d = rows.values()
    assert [a[x].replace(",", ".") for x in ("q4", "score", "total", "TA")] == [
        "1",
        "13",
        "18.5",
        "-2",
    ]
    assert a["comment"] == 'Très bien; "good",\nthough'
    assert (b["score"], b["total"], b["comment"]) == ("14", "10", "'=1+1")
    assert b["note"] == (
        f"the total was typed, and does not follow the marks; see me; {merge.CHANGED}"
        ". What you typed under total is still there"
    )
    assert (c["written"], c["total"], c["note"]) == (
        "7",
        "",
        "written must be a number from 0 to 6",
    )
    assert (d["written"], d["latest"]) == ("2", "no") and "no longer" in d["note"]
    assert (theta["file"], theta["total"]) == ("θ.ipynb", "13")
    assert run(tmp_path) == rows and len(list(tmp_path.glob("gradebook-old-*"))) == 1

    a["written"], c["written"] = "1", "6"
    resave(tmp_path, rows)
    rows = run(tmp_path)
    assert (rows["a.ipynb"]["total"], rows["c.ipynb"]["total"], rows["c.ipynb"]["note"]) == (
        "14",
        "18",
        "",
    )


FORMAT_1 = """student_id,file,score,out_of,q1,q2,q3,q4,written,note,my remarks
'007,a.ipynb,4,14,3.0,0.0,1.0,0.0,5,no student ID; good work,fine
b,b.ipynb,14,14,3.0,5.0,4.0,2.0,4,,
c,c.ipynb,9,14,3.0,5.0,4.0,2.0,3,,late
d,d.ipynb,,,,,,,2,not graded: still running after 120 seconds,
"""


def test_a_format_1_gradebook_opens_whole(ran, tmp_path):
    (tmp_path / "gradebook.csv").write_text(FORMAT_1, encoding="utf-8-sig")
    files = {
        "a.ipynb": notebook("007"),
        "b.ipynb": notebook("b", 0),
        "c.ipynb": notebook("c"),
        "d.ipynb": notebook("d"),
    }
    rows = run(tmp_path, files)
    a, b, c, d = rows.values()
    assert list(a)[:10] == FORMAT_1.split(",")[:10]
    assert [row["total"] for row in rows.values()] == ["19", "18", "12", "16"]
    assert (a["student_id"], a["my remarks"], c["my remarks"], d["note"]) == (
        "'007",
        "fine",
        "late",
        "",
    )
    assert a["note"].startswith("good work; q2 was 0.0 in the earlier gradebook")
    assert "the grader now gives 0" in b["note"] and "was not the sum" in c["note"]
    assert (tmp_path / "gradebook-old-1.csv").read_text(encoding="utf-8-sig") == FORMAT_1
    assert run(tmp_path) == rows


def test_another_assignment_s_marks_are_set_aside(ran, tmp_path):
    rows = run(tmp_path, {"a.ipynb": notebook("a")})
    rows["a.ipynb"]["written"] = "6"
    resave(tmp_path, rows)
    grade.main(["mehta-shah", "class.zip"])
    assert [table(tmp_path / f"gradebook{old}.csv")[0]["written"] for old in ("", "-old-1")] == [
        "",
        "6",
    ]
    assert run(tmp_path)["a.ipynb"]["written"] == "6"


def totals(folder, files=None):
    """Grade with a plain roster, and return the gradebook and what would be imported."""
    (folder / "roster.csv").write_text("ID\na\nb\nc\n")
    rows = run(folder, files, "--roster", "roster.csv")
    path = folder / "gradebook-files/import.csv"
    return rows, {row["ID"]: row["rajoria"] for row in table(path)} if path.exists() else {}


@pytest.mark.parametrize("folder", ["", "class (1)/", "week 2/class/"])
def test_what_was_typed_follows_a_class_to_another_folder(ran, tmp_path, folder):
    files = {"x/hw.ipynb": notebook("a"), "y/hw.ipynb": notebook("a")}
    rows, _ = totals(tmp_path, {f"class/{name}": text for name, text in files.items()})
    rows["class/x/hw.ipynb"].update(student_id="b", written="5")
    rows["class/y/hw.ipynb"].update(written="4")
    resave(tmp_path, rows)
    moved = {folder + name: text for name, text in files.items()}
    assert totals(tmp_path, moved)[1] == {"a": "18", "b": "19"}


@pytest.mark.parametrize("keeps_first", [False, True])
@pytest.mark.parametrize(
    ("first", "copy"),
    [
        ("ann.ipynb", "bo.ipynb"),
        ("ann/hw.ipynb", "bo/hw.ipynb"),
        ("leeann_501_9001_hw.ipynb", "raybo_LATE_502_9002_hw.ipynb"),
        ("Ann_1_assignsubmission_file/hw.ipynb", "Bo_11_assignsubmission_file/hw.ipynb"),
    ],
)
def test_nothing_typed_passes_to_another_sender_s_copy(ran, tmp_path, first, copy, keeps_first):
    files = {first: notebook("a"), first.replace(".ipynb", ".py"): "pass"}
    rows, _ = totals(tmp_path, files)
    rows[first].update(written="5", comment="For Ann")
    resave(tmp_path, rows)
    rows, _ = totals(tmp_path, (files if keeps_first else {}) | {copy: notebook("a")})
    assert (rows[copy]["written"], rows[copy]["comment"]) == ("", "")
    assert (rows[first]["written"], rows[first]["comment"]) == ("5", "For Ann")


def test_a_deleted_record_is_restored_and_a_lost_heading_refused(ran, tmp_path, capsys):
    rows, _ = totals(tmp_path, {"a.ipynb": notebook("a")})
    rows["a.ipynb"].update(written="4", q3="0")
    resave(tmp_path, rows)
    rows, _ = totals(tmp_path)
    del rows["a.ipynb"]["grader_record"]
    rows["a.ipynb"]["written"] = "6"
    resave(tmp_path, rows)
    rows, imported = totals(tmp_path)
    assert imported == {"a": "16"}

    rows["a.ipynb"]["written (6)"] = rows["a.ipynb"].pop("written")
    resave(tmp_path, rows)
    with pytest.raises(SystemExit):
        totals(tmp_path)
    assert "no column headed written" in capsys.readouterr().err


def test_marks_for_a_file_that_has_changed_wait_for_the_instructor(ran, tmp_path, capsys):
    rows, _ = totals(tmp_path, {"a.ipynb": notebook("a", 0)})
    rows["a.ipynb"].update(written="4", q4="1")
    resave(tmp_path, rows)
    totals(tmp_path, {"a.ipynb": notebook("a", 2)})
    rows, imported = totals(tmp_path)
    assert not imported and "has changed, as its note says. See 'a'" in capsys.readouterr().out
    rows["a.ipynb"].update(note="", q4="")
    resave(tmp_path, rows)
    assert totals(tmp_path)[1] == {"a": "18"}


def test_adjustments_added_rows_and_empty_columns(ran, tmp_path, capsys):
    rows, _ = totals(tmp_path, {"a.ipynb": notebook("a"), "b.ipynb": notebook("b")})
    rows["a.ipynb"].update(written="6", adjustment="-2,5", TA="")
    rows["b.ipynb"].update(written="6", adjustment="1")
    rows[""] = {"student_id": "c", "total": "15"}
    resave(tmp_path, rows)
    for _ in range(2):
        rows, imported = totals(tmp_path)
        assert imported == {"a": "17.5", "c": "15"} and rows[""]["note"] == rows[""]["TA"] == ""
        assert "not from 0 to 20. See 'b'" in capsys.readouterr().out
    assert "adjustment of -2.5" in (tmp_path / "gradebook-files/feedback/for-a.html").read_text(
        encoding="utf-8"
    )


def type_in(folder, rows, typed):
    """Type some cells into the rows of some files, and return what is then imported."""
    for file, cells in typed.items():
        rows.setdefault(file, {}).update(cells)
    resave(folder, rows)
    first = totals(folder)
    assert totals(folder) == first
    return first


UNDECIDED = "type yes in it and no in any other. See 'a'"


def test_an_added_row_and_a_file_of_one_student_need_a_choice(ran, tmp_path, capsys):
    rows, _ = totals(tmp_path, {"a.ipynb": notebook("a")})
    typed = {"a.ipynb": {"written": "0"}, "": {"student_id": "a", "total": "19"}}
    rows, imported = type_in(tmp_path, rows, typed)
    assert not imported and UNDECIDED in capsys.readouterr().out
    rows, imported = type_in(tmp_path, rows, {"a.ipynb": {"latest": "no"}})
    assert imported == {"a": "19"}
    typed = {"a.ipynb": {"latest": "yes"}, "": {"latest": "No"}}
    assert type_in(tmp_path, rows, typed)[1] == {"a": "14"}


@pytest.mark.parametrize(
    ("cells", "total", "reason"),
    [
        ({"score": "10", "written": "4", "adjustment": "-1"}, "13", ""),
        ({"written": "4"}, None, "no total yet"),
        ({"total": "21"}, None, "not from 0 to 20"),
        ({"score": "10", "written": "4", "total": "9"}, None, "not the sum"),
        ({"total": "9", "latest": "no"}, None, "just one of their rows"),
    ],
)
def test_an_added_row_is_imported_or_named(ran, tmp_path, capsys, cells, total, reason):
    rows, _ = totals(tmp_path, {"a.ipynb": notebook("a")})
    assert type_in(tmp_path, rows, {"": {"student_id": "c", **cells}})[1].get("c") == total
    named = [line for line in capsys.readouterr().out.splitlines() if "'c'" in line]
    assert bool(named) == bool(reason) and all(reason in line for line in named)


def test_a_resubmission_can_be_refused_after_it_replaces_the_marked_file(ran, tmp_path, capsys):
    old, new = "a_11_501_work.ipynb", "a_LATE_11_502_work-1.ipynb"
    rows, _ = totals(tmp_path, {old: notebook("a", 0)})
    type_in(tmp_path, rows, {old: {"written": "5"}})
    rows, _ = totals(tmp_path, {new: notebook("a")})
    rows, imported = type_in(
        tmp_path, rows, {old: {"latest": "yes", "note": ""}, new: {"written": "6"}}
    )
    assert not imported and UNDECIDED in capsys.readouterr().out
    assert type_in(tmp_path, rows, {new: {"latest": "no"}})[1] == {"a": "17"}
    assert totals(tmp_path, {old: notebook("a", 0), new: notebook("a")})[1] == {"a": "17"}


@pytest.mark.parametrize("name", ["HW_a_attempt_2026-10-0{}-09-00-00_x.ipynb", "{}.ipynb"])
def test_a_file_that_comes_after_a_choice_needs_a_new_one(ran, tmp_path, capsys, name):
    first, second, third = map(name.format, "123")
    files = {first: notebook("a", 0), second: notebook("a", 1)}
    rows, _ = totals(tmp_path, files)
    typed = {first: {"latest": "yes", "written": "5"}, second: {"latest": "no"}}
    rows, imported = type_in(tmp_path, rows, typed)
    assert imported == {"a": "17"} and not any("latest" in row["note"] for row in rows.values())
    capsys.readouterr()
    rows, imported = totals(tmp_path, files | {third: notebook("a")})
    assert not imported and UNDECIDED in capsys.readouterr().out
    assert type_in(tmp_path, rows, {third: {"latest": "no"}})[1] == {"a": "17"}


def test_the_pages_say_only_what_holds_after_a_correction(ran, tmp_path):
    rows, _ = totals(tmp_path, {"hw.ipynb": notebook("a")})
    typed = {"student_id": "b", "written": "5", "total": "18", "adjustment": "-2"}
    assert type_in(tmp_path, rows, {"hw.ipynb": typed})[1] == {"b": "18"}
    page = (tmp_path / "gradebook-files/feedback/for-b.html").read_text(encoding="utf-8")
    assert "adjustment" not in page and "for the ID in the notebook, a<" in page


def test_a_format_1_mark_that_is_raised_is_pointed_out(ran, tmp_path, capsys):
    header = "student_id,file,score,out_of,q1,q2,q3,q4,written,note,total"
    (tmp_path / "gradebook.csv").write_text(f"{header}\na,a.ipynb,10,14,3,5,0,2,2,,12\n")
    rows, _ = totals(tmp_path, {"a.ipynb": notebook("a")})
    assert "earlier gradebook's, as their note says. See 'a'" in capsys.readouterr().out
    assert "total was 12" in rows["a.ipynb"]["note"]
    assert type_in(tmp_path, rows, {"a.ipynb": {"q3": "0"}})[1] == {"a": "12"}


def test_on_canvas_a_worse_file_uploaded_last_needs_a_choice(ran, tmp_path, capsys):
    work, draft = "ann_11_501_work.ipynb", "ann_11_502_draft.ipynb"
    rows, _ = totals(tmp_path, {work: notebook("a"), draft: notebook("a", 0)})
    rows, imported = type_in(tmp_path, rows, {work: {"written": "5"}, draft: {"written": "1"}})
    assert not imported and UNDECIDED in capsys.readouterr().out
    assert type_in(tmp_path, rows, {draft: {"latest": "no"}})[1] == {"a": "19"}


def test_blackboard_s_second_copy_and_a_stranger_with_a_similar_name(ran, tmp_path):
    name = "HW_{}_attempt_2026-10-0{}-09-00-00_x.ipynb".format
    files = {name("a", 1): notebook("a"), name("m_b", 1): notebook("")}
    rows, _ = totals(tmp_path, files)
    for row in rows.values():
        row["written"] = "3"
    resave(tmp_path, rows)
    assert totals(tmp_path, files | {name("a", 2): notebook("a")})[1] == {"a": "17"}


@pytest.mark.parametrize(("other", "chosen"), [("Homework 1 (71)", True), ("HW1 (71)", False)])
def test_homework_1_is_not_homework_10(tmp_path, other, chosen):
    path = tmp_path / "roster.csv"
    path.write_text(f"Student,ID,Section,Homework 10 (80),{other}\nOne,1,A,,\n")
    if chosen:
        assert Roster(path, "Homework 1", 20, "", []).column == other
    else:
        with pytest.raises(Refused, match="say which column"):
            Roster(path, "Homework 1", 20, "", [])


def test_a_script_written_for_the_first_release_still_runs(ran, tmp_path):
    folder, path = tmp_path / "class", tmp_path / "gradebook.csv"
    folder.mkdir()
    for name, text in {
        "a.ipynb": notebook("007"),
        "b.ipynb": notebook("007", 0),
        "c.pdf": "%",
        ".DS_Store": "",
    }.items():
        (folder / name).write_text(text)
    path.write_text("typed by hand")
    grade.write(grade.grade_all("rajoria", folder, grade.submissions(folder), 120), path)
    a, b, c = table(path)
    assert list(a) == FORMAT_1.split(",")[:10]
    assert [row["score"] for row in (a, b, c)] == ["14", "12", ""]
    assert (a["student_id"], a["note"]) == ("'007", "duplicate ID, in 2 files")
    assert (tmp_path / "gradebook-old-1.csv").read_text() == "typed by hand"


def test_students_text_stays_text(ran, tmp_path):
    rows = run(tmp_path, {"=<b>.ipynb": notebook(f"={HOSTILE}", 0)})
    assert rows["'=<b>.ipynb"]["student_id"] == f"'={HOSTILE}"
    (feedback,) = (tmp_path / "gradebook-files/feedback").iterdir()
    for path in (feedback, tmp_path / "gradebook-files/marking.html"):
        page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        assert not page.select("script, img, [src], [href]") and "=<b>.ipynb" in page.text
        assert page.select_one(".text").text == HOSTILE
        assert "n = 9" in page.text and "Limits: an assumption" in page.text
        assert ("A full answer" in page.text) == (path != feedback)


@pytest.mark.parametrize("name", ["../a.ipynb", "/a.ipynb", "C:\\a.ipynb", "x\\..\\..\\a.ipynb"])
def test_a_path_that_leaves_the_folder_is_refused(ran, tmp_path, capsys, name):
    with pytest.raises(SystemExit):
        run(tmp_path, {"b.ipynb": notebook("b"), name: ""})
    assert "leaves its folder" in capsys.readouterr().err and not ran
    rows = run(tmp_path, {"b.ipynb": notebook("b"), "c.zip": zipped({name: ""})})
    assert rows["b.ipynb"]["score"] == "14" and "leaves its folder" in rows["c.zip"]["note"]


def test_an_archive_past_the_limit_is_refused(ran, tmp_path, capsys):
    with ZipFile(tmp_path / "class.zip", "w") as archive:
        archive.writestr("a.ipynb", "")
        archive.filelist[0].file_size = download.MOST_BYTES + 1
    with pytest.raises(SystemExit):
        run(tmp_path)
    assert "the limit for a download is 1 GB" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@a", " =1", "007", "1e5", "3-4", "1" * 16])
def test_what_a_spreadsheet_would_change_stays_text(text):
    assert grade.as_text(text) == f"'{text}"


def test_ordinary_ids_are_left_alone():
    assert [*map(grade.as_text, ["20261234", "ab12", "Zoë"])] == ["20261234", "ab12", "Zoë"]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a Unix signal")
def test_an_interrupted_run_of_the_real_grader_loses_nothing(tmp_path):
    handout, source = frozen_handout("rajoria", 2), load("rajoria")
    count = 20  # so that, even with eight workers, some are still waiting when two are done
    for i in range(count):
        (tmp_path / f"{i}.ipynb").write_bytes(made_up.answered(handout, source, f"s{i}"))
    command = [sys.executable, "-m", "tools.course.grade", "rajoria", tmp_path]
    command += ["--output", tmp_path / "gradebook.csv"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, text=True, preexec_fn=heed
    ) as first:
        next(line for line in first.stdout if line.startswith(f"[2/{count}]"))
        first.send_signal(signal.SIGINT)
        first.communicate()
    saved = len(list(tmp_path.glob("gradebook-files/saved/*.json")))
    assert first.returncode == 1 and 2 <= saved < count
    assert f"{count} files, of which {count - saved} are new" in subprocess.check_output(
        command, cwd=ROOT, text=True
    )
    assert [row["score"] for row in table(tmp_path / "gradebook.csv")] == ["14"] * count
