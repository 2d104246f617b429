"""Under Moodle's blind marking, keep the IDs in the notebooks from the marker."""

import re
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from tools.course.classroom.entries import Entry, note_duplicate_ids
from tools.course.classroom.names import Upload
from tools.course.classroom.roster import Roster
from tools.course.submission import OTHER_ID, Result


def is_blind(uploads: list[Upload], roster: Roster | None) -> bool:
    """Its worksheet has no names, and its download calls everyone "Participant"."""
    listed = {person.name for person in roster.people} if roster else set()
    senders = {upload.sender: upload.name for upload in uploads if upload.lms == "Moodle"}
    names = set(senders.values())
    is_one_name = names == {"Participant"} or (len(names) == 1 < len(senders) and names - listed)
    return bool(is_one_name or (roster and roster.worksheet and listed == {""}))


def _is_long(one: str) -> bool:
    """Whether an ID is unlikely to be an ordinary word or number."""
    return len(one) >= (5 if re.search(r"\d", one) else 6)


def hidden(value: Any, ids: list[str]) -> Any:
    """A text, or all the texts in a list or a dict, with [ID] in place of each ID."""
    if isinstance(value, list):
        return [hidden(item, ids) for item in value]
    if isinstance(value, dict):  # a key with a dot is an attachment's name
        return {
            hidden(k, ids) if "." in k else k: x if k.startswith("image/") else hidden(x, ids)
            for k, x in value.items()
        }
    text = value.lower() if isinstance(value, str) else ""
    for one in sorted((x for x in ids if x and x.lower() in text), key=len, reverse=True):
        # Neither the ID 42 in 3.42 and 420, nor the short ID s1 in costs1.
        start, end = ("", "") if _is_long(one) else (r"(?<![^\W_])", "|(?<=[a-z])[a-z]")
        start = r"(?<!\d)(?<!\d\.)" if one[0].isdigit() else start
        value = re.sub(rf"(?i){start}{re.escape(one)}(?!\.?\d{end})", "[ID]", value)
    return value


def hidden_in_name(file: str, ids: list[str]) -> str:
    """The participant's number stays, even if an ID is the same."""
    *start, rest = re.split("(_assignsubmission_)", file, maxsplit=1)
    return "".join(start) + hidden(rest, ids)


def _ids(result: Result) -> list[str]:
    others = [x.removeprefix(OTHER_ID) for x in result.notes if x.startswith(OTHER_ID)]
    return [result.student_id, *others]


def hide(entries: list[Entry], seen: Iterable[Result]) -> list[str]:
    """Hide each sender's own IDs, and all the long ones that were ``seen``. Returns the latter."""
    note_duplicate_ids(entries)
    known = sorted({one for result in seen for one in _ids(result) if _is_long(one)})
    own = [(entry.upload.sender, _ids(entry.result)) for entry in entries]
    for entry in entries:
        ids = known + [one for sender, some in own if sender == entry.upload.sender for one in some]
        entry.upload.hidden_ids = ids
        entry.upload.file, entry.student_id = hidden_in_name(entry.upload.file, ids), ""
        texts = hidden(asdict(entry.result), ids)
        entry.result = Result(**texts | {"student_id": "", "evidence": entry.result.evidence})
    return known
