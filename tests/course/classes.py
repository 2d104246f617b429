"""Made-up classes, and what an instructor does with them. A stand-in marks them, for speed."""

import csv
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile, ZipInfo

from tools import ROOT
from tools.course import grade
from tools.course.submission import Result, Standing

HOSTILE = '<script>alert(1)</script><img src="x">'


def stand_in(data, label):
    """A notebook here is just its ID and its mark for q4."""
    if not data.startswith(b"{"):
        return Result(label, notes=["not graded: not a notebook"], standing=Standing.UNRELATED)
    student_id, q4 = json.loads(data).values()
    return Result(
        label,
        student_id,
        marks={"q1": 3, "q2": 5, "q3": 4, "q4": q4},
        possible=14,
        reasons={"q4": [HOSTILE * (q4 < 2)]},
        advice={"q4": HOSTILE} if q4 < 2 else {},
        written=[{"kind": "raw", "source": HOSTILE}],
        evidence={"As it is": "n = 9"},
    )


def notebook(student_id, q4=2):
    return json.dumps({"id": student_id, "q4": q4})


def zipped(files):
    data = io.BytesIO()
    with ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(ZipInfo(name), content)
    return data.getvalue()


def table(path):
    text = path.read_text(encoding="utf-8-sig")
    return list(csv.DictReader(io.StringIO(text), delimiter=";" if ";" in text[:14] else ","))


def run(folder, files=None, *options):
    if files is not None:
        (folder / "class.zip").write_bytes(zipped(files))
    grade.main(["rajoria", "class.zip", *options])
    return {row["file"]: row for row in table(folder / "gradebook.csv")}


def make_grade(assignment, submissions, **settings):
    """What the real grader prints. Outside the project's own environment it runs without make."""
    command = [sys.executable, "-m", "tools.course.grade", assignment, submissions]
    command += [f"--{name}={value}" for name, value in settings.items()]
    if shutil.which("make") and Path(sys.prefix) == ROOT / ".venv":
        command = ["make", "-o", ".venv/ready", "grade", f"ASSIGNMENT={assignment}"]
        command += [f"SUBMISSIONS={submissions}"]
        command += [f"{name.upper()}={value}" for name, value in settings.items()]
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def resave(folder, rows, encoding="utf-8", separator=","):
    """Save the gradebook as a spreadsheet might, sorted the other way."""
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    with (folder / "gradebook.csv").open(
        "w", encoding=encoding, errors="replace", newline=""
    ) as file:
        writer = csv.DictWriter(file, columns, delimiter=separator)
        writer.writeheader()
        writer.writerows(reversed(rows.values()))


def imported(folder, files, roster, *options, encoding="utf-8"):
    (folder / "roster.csv").write_text(roster, encoding=encoding)
    rows = run(folder, files, "--roster", "roster.csv", *options)
    for row in rows.values():
        row.update(written="4,5", comment="a < b")
    resave(folder, rows)
    rows = run(folder, None, "--roster", "roster.csv", *options)
    lines = list(
        csv.reader(io.StringIO((folder / "gradebook-files/import.csv").read_text("utf-8")))
    )
    return rows, lines, [row["name"] for row in table(folder / "gradebook-files/missing.csv")]
