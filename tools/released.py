"""An earlier release, from git's history, for the benchmarks to run beside today's code."""

import io
import subprocess
from pathlib import Path
from zipfile import ZipFile

from tools import ROOT

FIRST, LAST = "13003c7", "4335fd6"


def unpack(folder: Path, commit: str = FIRST) -> Path:
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder
