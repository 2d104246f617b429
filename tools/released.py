"""An earlier release, from git's history, for the grader's benchmark to run beside today's code."""

import io
import subprocess
from pathlib import Path
from zipfile import ZipFile

from tools import ROOT

LAST = "4335fd6"


def unpack(folder: Path, commit: str) -> Path:
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder
