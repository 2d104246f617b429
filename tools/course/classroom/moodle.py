"""Moodle's grading worksheet. Its headings are translated, so its columns are found by their order:

    identifier, (name, other IDs), status, (dates), (group), (marker), grade, maximum, (workflow),
    changeable, (date submitted), (online text), date graded, (comments)

Those in brackets depend on the assignment's settings.
"""

import re
from collections import Counter
from html import escape

from tools.course.classroom.people import Person, letters, same
from tools.course.classroom.spreadsheet import Sheet, from_text, number

_DATE = re.compile(r"\d{4}.*\d[:.]\d\d|\d[:.]\d\d.*\d{4}")


def is_worksheet(sheet: Sheet) -> bool:
    """Whether its rows start with "Participant 12", in any language, and give one maximum."""
    firsts = {re.sub(r"(?<=\D)\d+$", "#", row[0]) for row in sheet.rows}
    is_numbered = len(firsts) == 1 and firsts.pop().endswith("#")
    return is_numbered and bool(_maximum_and_dates(sheet))


def _maximum_and_dates(sheet: Sheet) -> list[int]:
    """The positions of the maximum grade and of the one or two dates after it, or none."""
    columns = list(enumerate(zip(*sheet.rows, strict=True)))
    dates = [i for i, cells in columns if all(x == "-" or _DATE.search(x) for x in cells)]
    fixed = [i for i, cells in columns if len(set(cells)) == 1 and number(cells[0]) is not None]
    fixed = [i for i in fixed if dates and 3 <= i < dates[-1]]
    return [fixed[-1], *[i for i in dates if i > fixed[-1]][:2]] if fixed else []


class Worksheet:
    """The positions of a worksheet's columns. ``names`` holds those in the download's files."""

    def __init__(self, sheet: Sheet, names: set[str]) -> None:
        self.maximum, *self.submitted, self.graded = _maximum_and_dates(sheet)
        self.grade = self.maximum - 1
        self.comments = self.graded + 1 if any(sheet.header[self.graded + 1 :][:1]) else None

        filled = [
            i
            for i in range(self.grade - 1, 0, -1)
            if all(row[i] and not _DATE.search(row[i].split(" - ")[0]) for row in sheet.rows)
        ]
        # A marker's name comes only with a workflow, whose state is then part of the status.
        with_state = [
            i for i in filled if all(f" - {row[self.maximum + 1]}" in row[i] for row in sheet.rows)
        ]
        # Before version 4.1, a group's file is there for each member, as "Team A-Ann Lee".
        starts = {letters(part) for name in names for part in (name, name.partition("-")[0])}
        after_status = range(with_state[0] + 1 if with_state else self.grade - 1, self.grade)
        groups = (i for i in after_status if any(starts & spellings(row[i]) for row in sheet.rows))
        self.group = next(groups, None)
        self.status = next((i for i in with_state + filled if i != self.group), 1)
        self.changeable = min([*self.submitted, self.graded]) - 1  # or the maximum, without one
        said = Counter(row[self.changeable] for row in sheet.rows)
        # In another language, the usual word is taken for "Yes".
        self.unlocked = "Yes" if "No" in said else said.most_common(1)[0][0]

    def person(self, row: list[str]) -> Person:
        cells = [from_text(cell) for cell in row]
        key, others = re.sub(r".*\D", "", cells[0]), cells[2 : self.status]
        ids = [key, *others, *(email.partition("@")[0] for email in others)]
        status, second, *_ = [*cells[self.status].split(" - "), ""]
        return Person(
            name=cells[1] if self.status > 1 else "",
            key=key,
            ids=frozenset(filter(None, map(same, ids))),
            cells=tuple(row),
            group=cells[self.group] if self.group else "",
            status=status,
            # A length of time comes second for late work, and a date for an extension.
            late=second if re.search(r"\d", second) and not _DATE.search(second) else "",
            is_locked=cells[self.changeable] != self.unlocked,
            submitted="".join(cells[i] for i in self.submitted),
            has_grade_record=cells[self.graded] != "-",
        )


def submitted(owners: list[Person]) -> str:
    """The status that means "Submitted for grading": the usual one for those who handed in.

    A draft's has brackets, as in "Draft (not submitted)", so it is never taken for that.
    """
    owners = [p for p in owners if p.submitted != "-" and not re.search(r"[(（]", p.status)]
    statuses = Counter(person.status for person in owners)
    return "".join(status for status, _ in statuses.most_common(1))


def spellings(group: str) -> set[str]:
    """A group's name as it may be in a file's name, where Moodle makes "A & B" into "A amp; B"."""
    return {letters(group), letters(escape(group, quote=False))} if group else set()
