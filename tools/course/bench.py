"""Time this grader beside the last released one, on one made-up class. It needs git's history."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools import ROOT, released
from tools.course import made_up
from tools.course.handout import notebooks
from tools.course.source import load

STUDENTS = 24
#: Every third student makes this mistake, so that explaining it is timed too.
MISTAKE = made_up.replace(" + p.order_cost * np.exp(-R * p.horizon)", "")


def timed(project: Path, folder: Path, output: Path) -> tuple[float, list[str]]:
    """Seconds to grade the folder, and the scores."""
    command = [sys.executable, "-m", "tools.course.grade", "rajoria", folder, "--output", output]
    start = time.perf_counter()
    environment = os.environ | {"PYTHONPATH": str(project), "PYTHONUTF8": "1"}
    subprocess.run(
        list(map(str, command)), cwd=project, env=environment, capture_output=True, check=True
    )
    took = time.perf_counter() - start
    with output.open(encoding="utf-8-sig", newline="") as file:
        return took, [row["score"] for row in csv.DictReader(file)]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        work, source = Path(name), load("rajoria")
        release = released.unpack(work / "released", released.LAST)
        (work / "class").mkdir()
        handout = notebooks(source)[0]
        for i in range(STUDENTS):
            data = made_up.answered(handout, source, f"s{i}", *([] if i % 3 else [MISTAKE]))
            (work / "class" / f"{i}.ipynb").write_bytes(data)
        before, scores = timed(release, work / "class", work / "before.csv")
        print(f"| {STUDENTS} notebooks | seconds | ratio |\n|---|--:|--:|")
        print(f"| the grader at {released.LAST} | {before:.1f} | |", flush=True)
        for label in ("this grader", "this grader again, with nothing changed"):
            now, same_scores = timed(ROOT, work / "class", work / "now.csv")
            if same_scores != scores:
                sys.exit("the graders' scores differ, so the times do not compare")
            print(f"| {label} | {now:.1f} | {before / now:.2f}× |")


if __name__ == "__main__":
    main()
