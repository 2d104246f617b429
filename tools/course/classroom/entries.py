"""One entry for each file: whose it is, and whether it is the one that counts."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field

from tools.course.classroom.download import Upload
from tools.course.classroom.roster import Person, Roster, same
from tools.course.submission import Result

HIGHER = "another file of this student's scores higher, and may be the one that was meant"
CHOOSE = "under latest, type yes for the file that counts and no for the others"


@dataclass
class Entry:
    upload: Upload
    result: Result
    #: The ID in the notebook, unless the instructor has typed another into the gradebook.
    student_id: str
    person: Person | None = None
    #: "yes" for a student's latest attempt, "no" for their others, and "" if we cannot tell.
    latest: str = "yes"
    #: What the rest of the class shows about this file.
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.person.name if self.person else self.upload.name

    @property
    def lms_id(self) -> str:
        return self.person.key if self.person else self.upload.lms_id

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.upload.data).hexdigest()[:8]

    @property
    def student(self) -> tuple[str, str]:
        return student_key(self.lms_id, self.student_id, self.upload.file)


def student_key(lms_id: str, student_id: str, label: str) -> tuple[str, str]:
    """The same for all of one student's work. With no ID, its ``label`` keeps it apart."""
    if lms_id:
        return "known", same(lms_id)
    return ("typed", same(student_id)) if student_id else ("", label)


def entries(
    uploads: list[Upload], results: list[Result], roster: Roster | None, corrected: dict[str, str]
) -> list[Entry]:
    """``corrected`` gives the right student ID for some of the files."""
    found = [
        Entry(upload, result, corrected.get(upload.file, result.student_id))
        for upload, result in zip(uploads, results, strict=True)
    ]
    if roster:
        for entry in found:
            _identify(entry, roster)
    by_student = defaultdict(list)
    for entry in found:
        by_student[entry.student].append(entry)
    for attempts in by_student.values():
        _choose_latest(attempts)
    note_duplicate_ids(found)
    return found


def note_duplicate_ids(found: list[Entry]) -> None:
    by_typed_id = defaultdict(list)
    for entry in found:
        if entry.student_id:
            by_typed_id[same(entry.student_id)].append(entry)
    for sharing in by_typed_id.values():
        # One student's attempts in an LMS share an ID, and that is no cause for a note.
        if len({entry.upload.lms_id or entry.upload.file for entry in sharing}) > 1:
            for entry in sharing:
                entry.notes.append(f"duplicate ID, in {len(sharing)} files")


def _identify(entry: Entry, roster: Roster) -> None:
    entry.person = roster.who(entry.upload, entry.student_id)
    owner = roster.with_id(entry.student_id)
    if entry.person is None:
        entry.notes.append("not on the roster")
    elif owner and owner != entry.person:
        entry.notes.append("the ID typed is another student's")


def _choose_latest(attempts: list[Entry]) -> None:
    """Of one student's files, the last notebook counts."""
    notebooks = [entry for entry in attempts if entry.upload.is_notebook] or attempts[-1:]
    last = max(entry.upload.order for entry in notebooks)
    tied = [entry for entry in notebooks if entry.upload.order == last]
    if len({entry.upload.lms_id for entry in attempts}) > 1:
        tied = notebooks  # two people in the LMS typed one ID, so their order means nothing
    tied = [entry for entry in tied if any(entry.result.marks.values())] or tied[:1]
    tied = list({entry.digest: entry for entry in tied}.values())  # copies need no choice
    for entry in attempts:
        entry.latest = "no"
    for entry in tied:
        entry.latest = "yes" if len(tied) == 1 else ""
        if len(tied) > 1:
            entry.notes.append(CHOOSE)
    # Canvas numbers the files as they are uploaded, so a draft may come after the real thing.
    scores = [sum(entry.result.marks.values()) for entry in (tied[0], *notebooks)]
    if attempts[0].upload.lms == "Canvas" and len(tied) == 1 and scores[0] < max(scores):
        tied[0].notes.append(HIGHER)
    if attempts[0].upload.lms == "Blackboard" and max(e.upload.order for e in attempts) > last:
        tied[0].notes.append("a later attempt has no notebook")
