"""Under Moodle's blind marking, keep the IDs in the notebooks from the marker."""

import re
from collections import defaultdict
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


def hidden(value: Any, ids: list[str]) -> Any:
    """A text, or all the texts in a list or a dict, with [ID] in place of each ID."""
    if isinstance(value, list):
        return [hidden(item, ids) for item in value]
    if isinstance(value, dict):
        return {
            hidden(k, ids): x if k.startswith("image/") else hidden(x, ids)
            for k, x in value.items()
        }
    for one in filter(None, ids) if isinstance(value, str) else []:
        # Neither the ID 42 in 3.42 and 420, nor the ID s1 in costs1.
        before = r"(?<!\d)(?<!\d\.)" if one[0].isdigit() else r"(?<![^\W_])"
        value = re.sub(rf"(?i){before}{re.escape(one)}(?!\.?\d|(?<=[a-z])[a-z])", "[ID]", value)
    return value


def hidden_in_name(file: str, ids: list[str]) -> str:
    """The participant's number stays, even if an ID is the same."""
    *start, rest = re.split("(_assignsubmission_)", file, maxsplit=1)
    return "".join(start) + hidden(rest, ids)


def hide(entries: list[Entry]) -> None:
    """Take each sender's IDs out of their results and their files' names."""
    note_duplicate_ids(entries)
    by_sender: dict[str, list[str]] = defaultdict(list)
    for entry in entries:
        others = [x.removeprefix(OTHER_ID) for x in entry.result.notes if x.startswith(OTHER_ID)]
        by_sender[entry.upload.sender] += [entry.student_id, *others]
    for entry in entries:
        entry.upload.hidden_ids = ids = by_sender[entry.upload.sender]
        entry.upload.file, entry.student_id = hidden_in_name(entry.upload.file, ids), ""
        texts = hidden(asdict(entry.result), ids)
        entry.result = Result(**texts | {"student_id": "", "evidence": entry.result.evidence})
