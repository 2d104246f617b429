"""Keep a student's code away from the solutions, and record any attempt to reach them.

This stops imports, ordinary paths and other programs. It is no sandbox: code written to get round
it can do so, unless it runs as a user who cannot read the solutions.
"""

import os
import sys
from pathlib import Path
from typing import Any

from tools import ROOT

_LISTING = {"os.listdir", "os.scandir"}
_READING = {"open", "os.link", "os.rename"}
_STARTING = {"subprocess.Popen", "os.system", "os.exec", "os.spawn", "os.posix_spawn", "os.forkpty"}


def install(attempts: list[str]) -> None:
    """From now on, refuse what is private in this process, and add its name to ``attempts``."""
    project = ROOT.resolve()
    ours = [name for name in sys.modules if name.split(".")[0] == "tools"]
    # Tracebacks read the worker's own files.
    running = [sys.argv[0], *(str(sys.modules.pop(name).__file__) for name in ours)]
    python = [p for p in (sys.prefix, sys.base_prefix) if not project.is_relative_to(p)]
    public = [Path(p).resolve() for p in (*python, *running, ".")] + [project / "eoqlib"]

    def is_private(path: Path) -> bool:
        """The project, and any other copy of its assignments, such as otter makes."""
        if any(path.is_relative_to(place) for place in public):
            return False
        return path.is_relative_to(project) or ("assignments" in path.parts and path.exists())

    def refuse(what: str) -> None:
        attempts.append(what[:200])
        raise PermissionError(f"a notebook may not use the grader's files ({what:.200})")

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _LISTING | _READING and isinstance(arguments[0], str | bytes | os.PathLike):
            path = Path(os.path.realpath(os.fsdecode(arguments[0])))
            # Every import lists the project's top folder, in looking for eoqlib.
            if is_private(path) and not (event in _LISTING and path == project):
                refuse(str(path))
        elif event == "import" and arguments[0].startswith(("tools.course", "assignments")):
            refuse(f"import {arguments[0]}")
        elif event in _STARTING:
            command = str(arguments[1] if event == "subprocess.Popen" else arguments[0])
            if f"{project}{os.sep}assignments" in command:
                refuse(command)
            raise PermissionError("the grader does not run other programs")

    sys.addaudithook(audit)


def become(user: str) -> None:
    """Give up root's permissions for good. It loads eoqlib first, which lies with the solutions."""
    assert sys.platform != "win32"
    import pwd

    import eoqlib.coursework  # noqa: F401

    account = pwd.getpwnam(user)
    os.chown(Path.cwd(), account.pw_uid, account.pw_gid)
    os.environ["HOME"] = str(Path.cwd())
    os.setgroups([])
    os.setgid(account.pw_gid)
    os.setuid(account.pw_uid)
