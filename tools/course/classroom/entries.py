"""One entry for each file: whose it is, and whether it is the one that counts.

A file is a student's only if the evidence settles it. Otherwise it has a doubt, which holds its
mark back until the instructor settles it in the gradebook.
"""

import hashlib
from collections import defaultdict
from dataclasses import dataclass, field

from tools.course.classroom import moodle
from tools.course.classroom.names import Upload
from tools.course.classroom.people import Person, same
from tools.course.classroom.roster import Roster
from tools.course.submission import Result, Standing

FITS_NOBODY = "the file's name fits nobody on the roster"
#: What is under latest while Moodle does not have a file as submitted, and what to do about it.
NOT_SUBMITTED = {
    "draft": "Moodle does not have their work as submitted. To accept it, type yes under latest",
    "unlisted": "the worksheet shows no submission from them. Download a fresh worksheet",
}
_CHOOSE = "under latest, type yes for the file that counts and no for the others"


@dataclass
class Entry:
    upload: Upload
    result: Result
    #: The ID in the notebook, unless the instructor has typed another into the gradebook.
    student_id: str
    #: The IDs that the instructor typed under lms_id, which outrank all other evidence.
    settled_as: str = ""
    #: The lms_id that was typed for another file from the same sender.
    other_lms_id: str = ""
    #: A student, or a group's members. While there is a doubt, they are only the likeliest.
    people: list[Person] = field(default_factory=list)
    doubt: str = ""
    #: "yes" for the attempt that counts, and "no" for the others. Anything else needs a choice.
    latest: str = "yes"
    choice: str = ""
    #: What the roster and the rest of the class show about this file.
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        if self.doubt or not self.people:
            return self.upload.name
        return " & ".join(filter(None, (person.name for person in self.people)))

    @property
    def lms_id(self) -> str:
        if self.settled_as or self.doubt:
            return self.settled_as
        return " & ".join(person.key for person in self.people) or self.upload.lms_id

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.upload.data).hexdigest()[:8]

    @property
    def student(self) -> tuple[str, str]:
        keys = " & ".join(person.key for person in self.people)
        lms_id = keys or self.settled_as or self.upload.lms_id or self.upload.name
        return student_key(lms_id, self.student_id, self.upload.sender)


def student_key(lms_id: str, student_id: str, label: str) -> tuple[str, str]:
    """The same for all of one student's work. With no ID, its ``label`` keeps it apart."""
    if lms_id:
        return "known", same(lms_id)
    return ("typed", same(student_id)) if student_id else ("", label)


def settle(found: list[Entry], roster: Roster | None) -> None:
    """Fill in whose each file is, and whether it counts."""
    senders = {e.upload.sender for e in found if e.result.standing > Standing.UNRELATED}
    attempts = defaultdict(list)
    for entry in found:
        if roster:
            entry.people, entry.doubt = _whose(entry, roster)
            other = entry.other_lms_id
            if other and not entry.settled_as and roster.with_ids(other) != entry.people:
                entry.doubt = f"another file from this sender has {other} typed under lms_id"
        if entry.result.standing == Standing.UNRELATED and entry.upload.sender in senders:
            entry.latest, entry.doubt = "no", ""  # it only came with a notebook
        else:
            attempts[entry.student].append(entry)
    for ones in attempts.values():
        _choose_latest(ones)
    _note_later_attempts([entry for entry in found if entry.upload.lms == "Blackboard"])
    if roster:
        _follow_moodle_s_status([e for e in found if e.upload.lms == roster.kind == "Moodle"])
    note_duplicate_ids(found)


def note_duplicate_ids(found: list[Entry]) -> None:
    by_typed_id = defaultdict(list)
    for entry in found:
        if entry.student_id:
            by_typed_id[same(entry.student_id)].append(entry)
    for sharing in by_typed_id.values():
        # One student's attempts in an LMS share an ID, and that is no cause for a note.
        if len({entry.upload.sender or entry.upload.file for entry in sharing}) > 1:
            for entry in sharing:
                entry.notes.append(f"duplicate ID, in {len(sharing)} files")


def _whose(entry: Entry, roster: Roster) -> tuple[list[Person], str]:
    """The people whose file it is, and the doubt about that, if there is one."""
    upload = entry.upload
    if entry.settled_as:
        people = roster.with_ids(entry.settled_as)
        return people, "" if people else "the lms_id that was typed is not on the roster"
    typed, named = roster.with_id(entry.student_id), roster.named_by(upload)
    is_own_list = upload.lms and upload.lms == roster.kind
    clues = named or ([] if is_own_list else roster.mentioned_by(upload))
    if clues and typed and typed not in clues:
        whom = " or ".join(map(str, clues))
        return named, f"the file's name points to {whom}, and the ID in it to {typed}"
    if not clues and roster.should_know(upload):
        return [], FITS_NOBODY
    people = named or ([typed] if typed else [])
    if not people:
        return [], "the notebook has no ID that is on the roster"
    return people, "the file is not named like the rest of its download" if upload.is_stray else ""


def _choose_latest(attempts: list[Entry]) -> None:
    """Of one student's files, the last of those that stand highest counts."""
    for entry in attempts:
        entry.latest = "no"
    highest = max(entry.result.standing for entry in attempts)
    rivals = [entry for entry in attempts if entry.result.standing == highest]
    last = max(rivals, key=lambda entry: entry.upload.order)
    score = sum(last.result.marks.values())

    def is_outdated(entry: Entry) -> bool:
        if entry.upload.sender != last.upload.sender:
            return False  # the numbers of different senders say nothing
        # Canvas numbers the files of one attempt, so a draft may come after the real thing.
        is_better = entry.upload.lms == "Canvas" and sum(entry.result.marks.values()) > score
        return entry.upload.order < last.upload.order and not is_better

    rivals = [entry for entry in rivals if not is_outdated(entry)]
    rivals = list({entry.digest: entry for entry in rivals}.values())  # copies need no choice
    if len(rivals) == 1 or highest <= Standing.BLANK:
        rivals[-1].latest = "yes"
    else:
        for entry in rivals:
            entry.latest, entry.choice = "", _CHOOSE


def _note_later_attempts(found: list[Entry]) -> None:
    """Blackboard keeps every attempt, and the last may hold only a PDF or a blank handout."""
    for entry in (entry for entry in found if entry.latest == "yes"):
        orders = [e.upload.order for e in found if e.upload.sender == entry.upload.sender]
        if max(orders) > entry.upload.order:
            entry.notes.append("a later attempt has no answers")


def _follow_moodle_s_status(found: list[Entry]) -> None:
    """Moodle's download holds drafts too, and only its worksheet says which, and what was late."""
    submitted = moodle.submitted([person for entry in found for person in entry.people])
    for entry in (entry for entry in found if entry.people and not entry.doubt):
        if late := entry.people[0].late:  # a group's members have it alike
            entry.notes.append(late)
        statuses = [person.status for person in entry.people]
        if submitted not in statuses and entry.latest != "no":
            entry.latest = "unlisted" if entry.people[0].submitted == "-" else "draft"
            entry.choice = f"{NOT_SUBMITTED[entry.latest]}. Their status is {statuses[0]!r}"
