"""What the names in a bulk download say about who handed in each file."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import PurePosixPath

from tools.course.marking.notebook import what_else

#: What each LMS puts before a file's own name. The first that fits is taken.
_PREFIXES = {
    "Moodle": r"(?P<name>[^/]*?)(_(?P<id>\d+))?_assignsubmission_[a-z]*_?",
    "Blackboard": r"(?P<id>[^/]+?)_attempt_(?P<order>\d{4}(-\d\d){5})_?",
    "Brightspace": r"(?P<id>\d+)-\d+ - (?P<name>[^/]+?) - ",
    "anonymous Canvas": r"(?P<late>LATE_)?(?P<name>anon_(?P<id>[^\W_]{5}))_(?P<order>\d+)_",
    "Canvas": r"(?P<name>[^\s/A-Z]+?)_(?P<late>(?i:late)_)?(?P<id>\d+)_"
    r"((?P<order>\d+)_|(?=text\.html|link\.html))",
}


@dataclass
class Upload:
    """One file that a student handed in."""

    file: str
    data: bytes = b""
    problem: str = ""  # why it could not be read
    #: The same for all the files that came together.
    sender: str = ""
    #: Its name before the LMS added to it.
    own_name: str = ""
    #: Whether the rest of its download is named by an LMS, and it is not.
    is_stray: bool = False
    lms: str = ""
    #: The student's or the group's, as the LMS gives them.
    lms_id: str = ""
    name: str = ""
    late: bool = False
    #: Among one student's files, a later one has a greater number.
    order: int = 0
    #: Blackboard joins the assignment's title and the user name. This is the two together.
    title_and_id: str = ""
    #: Under blind marking, the IDs to hide in it.
    hidden_ids: list[str] = field(default_factory=list)


def with_names_read(found: list[Upload]) -> list[Upload]:
    """The files, each with what its name says, and without the LMS's own receipts."""
    matches = {upload.file: _match(upload.file) for upload in found}
    # Names such as ann_2026_12_19.ipynb only look like Canvas's.
    canvas = [match for lms, match in matches.values() if match and lms == "Canvas"]
    is_canvas = len(canvas) > len(found) / 2 and (
        len({match["id"] for match in canvas}) >= len({match["name"] for match in canvas})
    )
    for upload in found:
        lms, match = matches[upload.file]
        upload.own_name = PurePosixPath(upload.file).name
        if match and (lms != "Canvas" or is_canvas):
            part = match.groupdict("")
            upload.lms, upload.lms_id, upload.name = lms, part["id"], part.get("name", "")
            upload.late = bool(part.get("late"))
            upload.order = int(part.get("order", "").replace("-", "") or 0)
            upload.own_name = PurePosixPath(upload.file[match.end() :]).name
    _remove_titles([upload for upload in found if upload.lms == "Blackboard"])
    _find_senders(found)

    files = Counter((upload.lms, upload.sender, upload.order) for upload in found)
    is_brightspace = any(upload.lms == "Brightspace" for upload in found)

    def is_receipt(u: Upload) -> bool:
        if u.lms == "Blackboard":  # alone, it is all that the student handed in
            return u.own_name == ".txt" and files[u.lms, u.sender, u.order] > 1
        return is_brightspace and not u.lms and u.own_name == "index.html"

    found = [upload for upload in found if not is_receipt(upload)]
    for usual, count in Counter(upload.lms for upload in found if upload.lms).most_common(1):
        for upload in found:
            upload.is_stray = upload.lms != usual and count >= len(found) / 2
    return found


def scripts_beside(upload: Upload, found: list[Upload]) -> dict[str, bytes]:
    """The Python files that came with a notebook, by the names that it would import."""
    beside = [other for other in found if other.sender == upload.sender and other is not upload]
    # Blackboard keeps every attempt, so the notebook's own come last and replace the others.
    beside.sort(key=lambda other: (other.order == upload.order, other.order))
    return {x.own_name: x.data for x in beside if re.fullmatch(r"\w+\.py", x.own_name)}


def _match(file: str) -> tuple[str, re.Match[str] | None]:
    found = ((lms, re.search(f"(?:^|/){prefix}", file)) for lms, prefix in _PREFIXES.items())
    return next(((lms, match) for lms, match in found if match), ("", None))


def _remove_titles(found: list[Upload]) -> None:
    """Blackboard's names start with the assignment's title, which is what they all share."""
    pieces = zip(*(upload.lms_id.split("_")[:-1] for upload in found), strict=False)
    title = "_".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, pieces))
    for upload in found:
        upload.title_and_id, upload.lms_id = upload.lms_id, upload.lms_id.removeprefix(f"{title}_")


def _find_senders(found: list[Upload]) -> None:
    """Without an LMS's names, files came together if their folder has just one notebook."""
    notebooks: dict[PurePosixPath, list[str]] = {}
    for upload in found:
        if not upload.lms and not what_else(upload.data, upload.file):
            notebooks.setdefault(PurePosixPath(upload.file).parent, []).append(upload.file)
    for upload in found:
        path = PurePosixPath(upload.file)
        beside = notebooks.get(path.parent, [])
        if upload.lms:
            upload.sender = f"{upload.lms} {upload.lms_id or upload.name}"
        elif len(beside) == 1 and (path.parent.name or path.suffix == ".py"):
            upload.sender = beside[0]
        else:  # in the top folder, a PDF may be anyone's
            upload.sender = upload.file
