"""Run another program in the same way under make and without it, on any system."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tools import ROOT


def run(*command: str) -> bool:
    """Run one of this environment's programs in the project's folder. True if it succeeds."""
    programs = Path(sys.executable).parent
    environment = os.environ | {
        "PATH": f"{programs}{os.pathsep}{os.environ.get('PATH', '')}",  # so too for kernels
        "PYTHONUTF8": "1",  # some of our tools open files in the system's default encoding
        # Our arrays are small, and numpy's threads would fight the tests' and the build's workers.
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    print(*command, flush=True)
    program = shutil.which(command[0], path=environment["PATH"])
    if program is None:
        sys.exit(f"{command[0]} is not installed: run pip install -r requirements.txt -e .")
    return subprocess.run([program, *command[1:]], cwd=ROOT, env=environment).returncode == 0
