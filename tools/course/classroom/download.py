"""The files in a bulk download. Archives are read, never unpacked."""

import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from tools.course.classroom import Refused
from tools.course.classroom.names import Upload, with_names_read

MOST_BYTES = 10**9  # in an archive once it is unpacked, with any archives inside it
MOST_FILES = 20_000
_CLUTTER = {".ipynb_checkpoints", "__MACOSX", ".git", ".DS_Store", "Thumbs.db", "desktop.ini"}
_DAMAGED = BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError


def uploads(place: Path, is_ours: Callable[[Path], bool]) -> list[Upload]:
    """Every submission in a zip file or below a folder, leaving out files that ``is_ours``."""
    found: list[Upload] = []
    if place.is_file():
        if place.stat().st_size > MOST_BYTES:
            raise Refused(f"{place} is over the limit of {MOST_BYTES / 1e9:g} GB")
        found += _members(place.name, place.read_bytes(), _Allowance(), prefix="")
    for path in sorted(place.rglob("*")):
        label = path.relative_to(place).as_posix().encode(errors="backslashreplace").decode()
        if path.is_file() and not is_clutter(label) and not is_ours(path):
            found += _opened(label, path.read_bytes, _Allowance())
    return with_names_read(found)


def is_clutter(label: str) -> bool:
    parts = PurePosixPath(label).parts
    return bool(_CLUTTER & set(parts)) or parts[-1].startswith(("._", "~$", ".~lock."))


@dataclass
class _Allowance:
    size: int = MOST_BYTES
    files: int = MOST_FILES


def _opened(label: str, read: Callable[[], bytes], allowance: _Allowance) -> list[Upload]:
    """A file or, if it is a zip, the files in it. A bad one costs only its own row."""
    try:
        if not label.lower().endswith(".zip") or label.lower().count(".zip/") > 2:
            return [Upload(label, read())]
        inside = list(_members(label, read(), allowance, prefix=f"{label}/"))
        return inside or [Upload(label, problem="the archive is empty")]
    except Refused as reason:
        return [Upload(label, problem=str(reason))]
    except _DAMAGED as error:
        return [Upload(label, problem=f"the file cannot be read ({error})")]


def _members(label: str, data: bytes, allowance: _Allowance, prefix: str) -> Iterator[Upload]:
    try:
        archive = ZipFile(io.BytesIO(data))
    except _DAMAGED:
        raise Refused(f"{label} is not a zip archive, or is damaged") from None
    members = archive.infolist()
    for member in members:
        path = member.filename.replace("\\", "/")
        if re.match(r"/|[A-Za-z]:/", path) or ".." in path.split("/"):
            raise Refused(f"{label} has a path that leaves its folder: {member.filename!r}")
    size = sum(member.file_size for member in members)  # zipfile reads no more than is declared
    if size > allowance.size or len(members) > allowance.files:
        raise Refused(
            f"{label} unpacks to {size / 1e9:.2f} GB in {len(members):,} files, and the limit "
            f"for a download is {MOST_BYTES / 1e9:g} GB in {MOST_FILES:,} files"
        )
    allowance.size -= size
    allowance.files -= len(members)
    for member in sorted(members, key=lambda member: member.filename):
        path = member.filename.replace("\\", "/")
        if not member.flag_bits & 0x800:  # many programs write UTF-8 names without saying so
            path = path.encode("cp437").decode(errors="backslashreplace")
        if path and not path.endswith("/") and not is_clutter(path):
            yield from _opened(prefix + path, partial(archive.read, member), allowance)
