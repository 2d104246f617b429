"""Keep the results of the build's slow steps, each under a fingerprint of all that went into it.

Fingerprints are of contents, never of dates. A step that fails keeps nothing.
"""

import hashlib
import shutil
import sys
from collections.abc import Callable
from functools import cache
from importlib.metadata import distributions
from pathlib import Path

from tools import BUILD, ROOT

FOLDER = BUILD / "cache"
LIBRARY = ROOT / "eoqlib"


@cache
def _installed() -> list[str]:
    return [sys.version, *sorted({f"{one.name} {one.version}" for one in distributions()})]


def _files(path: Path) -> list[Path]:
    """The file itself, or all in a folder but what Python, Jupyter and editors leave there."""
    if not path.is_dir():
        return [path] if path.exists() else []
    inside = (one for one in sorted(path.iterdir()) if not one.name.startswith((".", "__pyc")))
    return [file for one in inside for file in _files(one)]


def fingerprint(*inputs: Path | str) -> str:
    """A name that changes with any of these files, folders or texts, or any installed package."""
    parts = [text.encode() for text in _installed()]
    for one in inputs:
        if isinstance(one, str):
            parts.append(one.encode())
        else:
            for file in _files(one):
                parts += [file.relative_to(one.parent).as_posix().encode(), file.read_bytes()]
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def kept(step: str, make: Callable[[Path], object], *inputs: Path | str) -> Path:
    """The folder that ``make`` fills. It is filled again only if the library or an input changes.

    ``inputs`` must include the code of ``make`` itself.
    """
    home = FOLDER / step
    folder = home / fingerprint(LIBRARY, *inputs)[:20]
    if not folder.exists():
        shutil.rmtree(home, ignore_errors=True)
        unfinished = home / "unfinished"
        unfinished.mkdir(parents=True)
        make(unfinished)
        unfinished.rename(folder)
    return folder


def clear() -> None:
    shutil.rmtree(FOLDER, ignore_errors=True)
