"""The files in a bulk download, and what their names say. Archives are read, never unpacked."""

import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from tools.course.classroom import Refused

MOST_BYTES = 10**9  # in an archive once it is unpacked, with any archives inside it
MOST_FILES = 20_000
_CLUTTER = {".ipynb_checkpoints", "__MACOSX", ".git", ".DS_Store", "Thumbs.db", "desktop.ini"}
_DAMAGED = BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError

_CANVAS = re.compile(
    r"(?:^|/)(?P<name>[^\W_A-Z]\w*?)_(?P<late>(?i:late)_)?(?P<id>\d+)_(?:(?P<order>\d+)_|text\.html|link\.html)"
)
_MOODLE = re.compile(r"(?:^|/)(?P<name>[^/]*)_(?P<id>\d+)_assignsubmission_")
_BLACKBOARD = re.compile(r"(?:^|/)(?P<id>[^/]+?)_attempt_(?P<order>\d{4}(?:-\d\d){5})")
_NAMES = {"Moodle": _MOODLE, "Blackboard": _BLACKBOARD, "Canvas": _CANVAS}
_RECEIPT = re.compile(r"_attempt_\d{4}(-\d\d){5}\.txt$")


@dataclass
class Upload:
    """One file that a student handed in."""

    file: str
    data: bytes = b""
    problem: str = ""  # why it could not be read
    lms: str = ""
    lms_id: str = ""
    name: str = ""
    late: bool = False
    #: Among one student's files, a later one has a greater number.
    order: int = 0
    #: Blackboard joins the assignment's title and the user name. This is the two together.
    title_and_id: str = ""

    @property
    def is_notebook(self) -> bool:
        return ".ipynb" in self.file.lower() or self.data.lstrip()[:1] == b"{"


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
    found = [upload for upload in found if not _RECEIPT.search(upload.file)]
    _read_names(found)
    return found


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


def _read_names(found: list[Upload]) -> None:
    """If most of the names follow one LMS's pattern, read each student's ID from them."""
    for lms, pattern in _NAMES.items():
        named = [(upload, pattern.search(upload.file)) for upload in found]
        parts = [(upload, match.groupdict()) for upload, match in named if match]
        if len(parts) <= len(found) / 2:
            continue
        if lms == "Canvas" and len({p["id"] for _, p in parts}) < len(
            {p["name"] for _, p in parts}
        ):
            continue  # these only look like Canvas's names, as ann_2026_12_19.ipynb does
        # Blackboard's names start with the assignment's title, which is what they all share.
        pieces = zip(*(part["id"].split("_")[:-1] for _, part in parts), strict=False)
        title = "_".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, pieces))
        for upload, part in parts:
            upload.lms, upload.lms_id, upload.name = lms, part["id"], part.get("name", "")
            upload.late = bool(part.get("late"))
            upload.order = int((part.get("order") or "0").replace("-", ""))
            if lms == "Blackboard":
                upload.title_and_id = part["id"]
                upload.lms_id = part["id"].removeprefix(f"{title}_")
        return
