"""The class list: who is who, and the file that takes their marks back to the LMS."""

import re
from dataclasses import dataclass
from html import escape
from pathlib import Path
from unicodedata import normalize

from eoqlib.coursework import canonical_id
from tools.course.classroom import Refused, spreadsheet
from tools.course.classroom.download import Upload
from tools.course.classroom.spreadsheet import as_text, from_text, is_formula, plain

#: For each LMS: headings that only its list has, and the one that holds the ID in its file names.
_KINDS = {
    "Canvas": ({"student", "id", "section"}, "id"),
    "Moodle": ({"identifier", "grade"}, "identifier"),
    "Blackboard": ({"username", "lastname", "firstname", "studentid"}, "username"),
}
_IDS = {"id", "studentid", "studentnumber", "studentno", "idnumber", "sisuserid", "sisloginid"}
_IDS |= {"username", "userid", "login", "email", "emailaddress", "identifier", "integrationid"}
_NAMES = ["student", "fullname", "name", "studentname", "firstname", "lastname", "surname"]
_OTHER_DETAILS = {"section", "rootaccount"}


@dataclass(frozen=True)
class Person:
    name: str
    #: The ID that the LMS puts in file names or, in a plain list, the first ID.
    key: str
    ids: frozenset[str]
    cells: tuple[str, ...]


def same(text: str) -> str:
    """An ID in the form for comparing. A spreadsheet drops a number's leading zeros."""
    text = canonical_id(text) if text.strip() else ""
    return text.lstrip("0") or text if text.isdigit() else text


class Roster:
    def __init__(
        self, path: Path, assignment: str, out_of: float, column: str, encoding: str
    ) -> None:
        sheet = spreadsheet.read(path, lambda headings: bool(_IDS & set(headings)), encoding)
        if sheet is None:
            raise Refused(
                f"{path} has no column of IDs. Head one of them ID, Student ID, Username or Email"
            )
        self.header, self.headings = sheet.header, [plain(heading) for heading in sheet.header]
        self.kind = next((k for k, (own, _) in _KINDS.items() if own <= set(self.headings)), "")
        if any("[Total Pts:" in heading for heading in self.header) and "username" in self.headings:
            self.kind = "Blackboard"
        self.out_of, self.people = out_of, []
        self.possible = dict.fromkeys(self.header, "")  # Canvas gives these in a row of their own
        for row in sheet.rows:
            if plain(row[0]) == "pointspossible":
                self.possible = dict(zip(self.header, row, strict=True))
            elif (person := self._person(row)).ids and person.name != "Student, Test":
                self.people.append(person)
        if not self.people:
            raise Refused(f"{path} lists no students")
        self.column = self._mark_column(path, assignment, column)

    def _person(self, row: list[str]) -> Person:
        row = [  # a spreadsheet may have saved the ID 12 as 12.0
            re.sub(r"^(\d+)[.,]0+$", r"\1", cell) if heading in _IDS else cell
            for heading, cell in zip(self.headings, row, strict=True)
        ]
        cells = {heading: from_text(cell) for heading, cell in zip(self.headings, row, strict=True)}
        if self.kind == "Moodle":  # "Participant 123"
            cells["identifier"] = re.sub(r"\D", "", cells["identifier"])
        ids = [cells[heading] for heading in self.headings if heading in _IDS and cells[heading]]
        key = cells[_KINDS[self.kind][1]] if self.kind else "".join(ids[:1])
        ids += [email.partition("@")[0] for email in ids if "@" in email]
        names = [cells[heading] for heading in _NAMES if cells.get(heading)]
        is_whole = any(cells.get(heading) for heading in _NAMES[:4])
        name = " ".join(names[:1] if is_whole else names)
        return Person(name, key, frozenset(filter(None, map(same, ids))), tuple(row))

    def _mark_column(self, path: Path, assignment: str, wanted: str) -> str:
        """The heading under which the marks go back. It must be out of the right total."""
        marks = [h for h in self.header if h and plain(h) not in {*_IDS, *_NAMES, *_OTHER_DETAILS}]
        if self.kind in ("Canvas", "Blackboard"):  # an assignment's heading ends with its ID
            marks = [h for h in marks if re.search(r"\(\d+\)$|\|\d+$", normalize("NFKC", h))]
        if self.kind == "Moodle":
            wanted, marks = "grade", [self.header[self.headings.index("grade")]]
        titles = {h: plain(re.sub(r"\(\d+\)$|\[Total Pts:.*", "", h)) for h in marks}
        found = [h for h in marks if plain(wanted) in (plain(h), titles[h])]
        part = re.compile(rf"(?<!\d){re.escape(plain(wanted or assignment))}(?!\d)")  # 1 is not 10
        found = found or [h for h in marks if part.search(titles[h]) or f"({wanted})" in h]
        if len(found) > 1 or (not found and marks and self.kind):
            raise Refused(
                f"say which column of {path} is this assignment's, with COLUMN or --column and "
                f"part of one of these headings: {', '.join(map(repr, found or marks))}"
            )
        column = found[0] if found else wanted or assignment
        stated = self.possible.get(column) or "".join(re.findall(r"Total Pts: ([\d.,]+)", column))
        if "maximumgrade" in self.headings:
            stated = self.people[0].cells[self.headings.index("maximumgrade")]
        if (
            re.fullmatch(r"\d+([.,]\d+)?", stated)
            and float(stated.replace(",", ".")) != self.out_of
        ):
            raise Refused(
                f"{column!r} in {path} is out of {stated}, and this assignment is out of "
                f"{self.out_of:g}. Change that in the LMS, and export the list again"
            )
        return column

    def with_id(self, text: str) -> Person | None:
        found = [person for person in self.people if same(text) in person.ids]
        return found[0] if len(found) == 1 else None

    def with_key(self, text: str) -> Person | None:
        return next((p for p in self.people if text and same(p.key) == same(text)), None)

    def who(self, upload: Upload, typed_id: str) -> Person | None:
        """Whose a file is. The LMS knows best, since a student can type anyone's ID."""
        if upload.lms == "Blackboard":
            whole = upload.title_and_id.casefold()
            endings = [whole[i + 1 :] for i, letter in enumerate(whole) if letter == "_"]
            endings = [ending for ending in endings if len(ending) >= len(upload.lms_id)]
            if person := next(filter(None, map(self.with_id, endings)), None):
                return person
        if upload.lms and upload.lms == self.kind:
            return self.with_key(upload.lms_id)
        letters = sorted(plain(upload.name))  # Canvas runs the names together, surname first
        named = [p for p in self.people if letters and sorted(plain(p.name)) == letters]
        return named[0] if len(named) == 1 else self.with_id(typed_id)

    def import_rows(self, marks: dict[Person, tuple[float, str]]) -> list[list[str]]:
        """Each marked student's total, and comment if the LMS takes one. Nothing else changes."""
        details = {*_IDS, *_NAMES, *_OTHER_DETAILS}
        kept = [i for i, h in enumerate(self.headings) if h in details or self.kind == "Moodle"]
        header = list(dict.fromkeys([*(self.header[i] for i in kept), self.column]))
        rows = [header]
        if self.kind == "Canvas":
            rows.append(["Points Possible", *[""] * (len(header) - 2), f"{self.out_of:g}"])
        for person in (person for person in self.people if person in marks):
            total, comment = marks[person]
            row = {self.header[i]: person.cells[i] for i in kept} | {self.column: f"{total:g}"}
            for heading in header:
                if plain(heading) == "feedbackcomments" and comment:  # Moodle reads this as HTML
                    row[heading] = f"<p>{escape(comment)}</p>"
            cells = (row[heading] for heading in header)
            rows.append([as_text(x) if is_formula(x) and x != "-" else x for x in cells])
        return rows
