"""The class list: who is on it, whom a file's name points to, and what marks the LMS holds."""

import re
from pathlib import Path
from unicodedata import normalize

from tools.course.classroom import Refused, moodle, spreadsheet
from tools.course.classroom.names import Upload
from tools.course.classroom.people import Person, letters, same
from tools.course.classroom.spreadsheet import Sheet, from_text, number, plain

#: The heading that holds the ID in each LMS's file names.
_KEYS = {"Canvas": "id", "Blackboard": "username"}
_IDS = {"id", "studentid", "studentnumber", "studentno", "idnumber", "sisuserid", "sisloginid"}
_IDS |= {"username", "userid", "login", "email", "emailaddress", "identifier", "integrationid"}
_WHOLE_NAMES = ["student", "fullname", "name", "studentname"]
_PART_NAMES = ["firstname", "lastname", "surname"]
#: The headings that say who a student is, and hold no marks.
DETAILS = {*_IDS, *_WHOLE_NAMES, *_PART_NAMES, "section", "rootaccount"}
_NO_MARK = re.compile(r"(?i)^-$|needs (grading|marking)|in progress|ready to post")


class Roster:
    def __init__(
        self, path: Path, column: str, out_of: float, encoding: str, download: list[Upload]
    ) -> None:
        def is_roster(sheet: Sheet) -> bool:
            return bool(_IDS & set(sheet.headings)) or moodle.is_worksheet(sheet)

        sheet = spreadsheet.read(path, is_roster, encoding)
        if sheet is None:
            raise Refused(
                f"{path} has no column of IDs. Head one of them ID, Student ID, Username or Email"
            )
        self.path, self.header, self.headings = path, sheet.header, sheet.headings
        self.kind, self.out_of = _kind(path, sheet), out_of
        self.worksheet: moodle.Worksheet | None = None
        if self.kind == "Moodle":
            self.worksheet = moodle.Worksheet(sheet, {upload.name for upload in download} - {""})
            self.people = [self.worksheet.person(row) for row in sheet.rows]
            self.column = self.header[self.worksheet.grade]
            stated = sheet.rows[0][self.worksheet.maximum]
        else:
            points = [row for row in sheet.rows if plain(row[0]) == "pointspossible"]  # Canvas's
            people = [self._person(row) for row in sheet.rows if row not in points]
            self.people = [p for p in people if p.ids and not p.is_named("Test Student")]
            self.column = self._mark_column(column)
            stated = "".join(re.findall(r"Total Pts: ([\d.,]+)", self.column))
            if points and self.column in self.header:
                stated = points[0][self.header.index(self.column)]
        places = re.findall(r"[.,](\d+)", " ".join([stated, *map(self.mark_of, self.people)]))
        #: How many decimal places its marks have. Only Moodle can be set to show fewer than two.
        self.decimals = max(map(len, places), default=0) if self.worksheet else 2
        if not self.people:
            raise Refused(f"{path} lists no students")
        if number(stated) not in (None, out_of):
            raise Refused(
                f"{self.column!r} in {path} is out of {stated}, and this assignment is out of "
                f"{out_of:g}. Change that in the LMS, and export the list again"
            )

    def _person(self, row: list[str]) -> Person:
        row = [  # a spreadsheet may have saved the ID 12 as 12.0
            re.sub(r"^(\d+)[.,]0+$", r"\1", cell) if heading in _IDS else cell
            for heading, cell in zip(self.headings, row, strict=True)
        ]
        cells = {heading: from_text(cell) for heading, cell in zip(self.headings, row, strict=True)}
        ids = [cells[heading] for heading in self.headings if heading in _IDS and cells[heading]]
        key = cells[_KEYS[self.kind]] if self.kind else "".join(ids[:1])
        ids += [email.partition("@")[0] for email in ids if "@" in email]
        whole = [cells[heading] for heading in _WHOLE_NAMES if cells.get(heading)]
        name = " ".join(whole[:1] or [cells[part] for part in _PART_NAMES if cells.get(part)])
        return Person(name, key, frozenset(filter(None, map(same, ids))), tuple(row))

    def _mark_column(self, wanted: str) -> str:
        """The heading under which the marks go back."""
        marks = [h for h in self.header if plain(h) and plain(h) not in DETAILS]
        if self.kind:  # an assignment's heading ends with its ID
            marks = [h for h in marks if re.search(r"\(\d+\)$|\|\d+$", normalize("NFKC", h))]
        titles = {h: plain(re.sub(r"\(\d+\)$|\[Total Pts:.*", "", h)) for h in marks}
        found = [h for h in marks if plain(wanted) in (plain(h), titles[h])]
        part = re.compile(rf"(?<!\d){re.escape(plain(wanted))}(?!\d)")  # 1 is not 10
        found = found or [h for h in marks if part.search(titles[h]) or f"({wanted})" in h]
        if len(found) > 1 or (not found and marks and self.kind):
            raise Refused(
                f"say which column of {self.path} is this assignment's, with COLUMN or --column "
                f"and part of one of these headings: {', '.join(map(repr, found or marks))}"
            )
        return found[0] if found else wanted

    def mark_of(self, person: Person) -> str:
        """What the LMS held for this assignment, or "" if it had no mark."""
        cell = dict(zip(self.header, person.cells, strict=True)).get(self.column, "")
        return _NO_MARK.sub("", from_text(cell)).strip("() ")  # Blackboard has "Needs Grading(17)"

    def shows(self, person: Person, total: float) -> bool:
        """Whether their mark in the LMS is this total, as far as its decimal places show."""
        shown, half = number(self.mark_of(person)), 0.5 / 10**self.decimals
        return shown is not None and -half <= round(total - shown, 6) < half

    def with_id(self, text: str) -> Person | None:
        """The one person with an ID. The LMS's own comes first, since it is never shared."""
        found = [person for person in self.people if same(text) in person.ids]
        found = [person for person in found if same(person.key) == same(text)] or found
        return found[0] if len(found) == 1 else None

    def with_ids(self, cell: str) -> list[Person]:
        """The people whose IDs a cell lists, or nobody unless all of them are on the roster."""
        found = [self.with_id(text) for text in re.split("[&,;]", cell) if text.strip()]
        return [] if None in found else list(dict.fromkeys(filter(None, found)))

    def named_by(self, upload: Upload) -> list[Person]:
        """Whose a file is by the LMS's name for it: one student, one group's members, or nobody."""
        if upload.lms == "Blackboard":
            whole = upload.title_and_id
            endings = [whole[i + 1 :] for i, letter in enumerate(whole) if letter == "_"]
            endings = [ending for ending in endings if len(ending) >= len(upload.lms_id)]
            return list(filter(None, map(self.with_id, endings)))[:1]
        if upload.lms != self.kind or not self.kind:
            named = [person for person in self.people if person.is_named(upload.name)]
            return named if len(named) == 1 else []
        name = letters(upload.name)

        def has_name(p: Person) -> bool:
            hidden = letters(p.cells[0].removesuffix(p.key))  # Moodle's "Participant"
            in_group = {group + letters(p.name) for group in moodle.spellings(p.group)}
            return p.is_named(upload.name) or name in {hidden, *in_group}

        own = [p for p in self.people if same(p.key) == same(upload.lms_id) and has_name(p)]
        members = [p for p in self.people if name in moodle.spellings(p.group)]
        return own or (members if len({person.group for person in members}) == 1 else [])

    def mentioned_by(self, upload: Upload) -> list[Person]:
        """Those with an ID, or two words of their name, in a file's name: a clue, and no more."""
        parts = {same(letters(part)) for part in re.split(r"[\s_,./()-]+", upload.file)}
        parts = set() if upload.lms else parts  # an LMS's own numbers mean nothing on another list
        name = letters(upload.name)
        return [
            person
            for person in self.people
            if any(len(part) > 2 for part in person.ids & parts)
            or sum(word in parts or word in name for word in person.words) >= 2
        ]

    def should_know(self, upload: Upload) -> bool:
        """Whether the list has the kind of name or ID that an LMS put in a file's name."""
        if upload.lms == "Blackboard":
            return "username" in self.headings
        has_names = any(person.name for person in self.people)
        return bool(upload.lms) and (upload.lms == self.kind or has_names)


def _kind(path: Path, sheet: Sheet) -> str:
    """The LMS that a list is from, or ""."""
    headings = set(sheet.headings)
    if "endoflineindicator" in headings:
        raise Refused(
            f"{path} is from Brightspace, whose lists are not supported. Grade without ROSTER, "
            "and copy the gradebook's totals into Brightspace"
        )
    if moodle.is_worksheet(sheet):
        return "Moodle"
    if {"identifier", "grade"} <= headings:
        raise Refused(
            f"{path} is not a Moodle worksheet for a grade in points, with all its columns. "
            "Download it again, and do not change it"
        )
    if "username" in headings and any("[Total Pts:" in heading for heading in sheet.header):
        return "Blackboard"
    if {"id", "section"} <= headings and headings & {"student", "sisuserid", "sisloginid"}:
        return "Canvas"
    return "Blackboard" if {"username", "lastname", "firstname", "studentid"} <= headings else ""
