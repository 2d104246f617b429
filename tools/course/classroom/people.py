"""A person on the roster, and how their names and IDs are compared."""

import re
from dataclasses import dataclass
from unicodedata import normalize

from eoqlib.coursework import canonical_id
from tools.course.classroom.spreadsheet import plain


@dataclass(frozen=True)
class Person:
    name: str
    #: The ID that the LMS puts in file names or, in a plain list, the first ID.
    key: str
    ids: frozenset[str]
    cells: tuple[str, ...]
    #: The rest come only from Moodle's worksheet, in its own words.
    group: str = ""
    status: str = ""
    late: str = ""
    #: When their submission last changed, or "-" if they have none.
    submitted: str = ""
    #: Moodle makes one for a mark, for a comment of any kind, or on opening its grading form.
    has_grade_record: bool = False
    is_locked: bool = False

    def __str__(self) -> str:
        return f"{self.name} ({self.key})" if self.name else self.key

    @property
    def words(self) -> list[str]:
        return [word for word in map(letters, re.split(r"[\s,]+", self.name)) if word]

    def is_named(self, name: str) -> bool:
        """Whether this is their whole name. Canvas runs it together, with the surname first."""
        words = self.words
        return letters(name) in ("".join(words[i:] + words[:i]) for i in range(len(words)))


def letters(name: str) -> str:
    """A name without case, accents or punctuation, which each LMS treats in its own way."""
    return plain(normalize("NFKD", name))


def same(text: str) -> str:
    """An ID in the form for comparing. A spreadsheet may save 012 as 12, or as 12.0."""
    text = canonical_id(text) if text.strip() else ""
    return re.sub(r"^0*(\d+)([.,]0+)?$", r"\1", text)
