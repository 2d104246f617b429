"""A quick grader, for the tests of a whole class."""

import pytest
from classes import stand_in

from tools.course.classroom import results


@pytest.fixture
def ran(monkeypatch, tmp_path):
    """Grade in an empty folder, with a stand-in for the marking. It lists the files marked."""
    files = []

    def mark(data, label, *_):
        files.append(label)
        return stand_in(data, label)

    monkeypatch.setattr(results, "mark", mark)
    monkeypatch.chdir(tmp_path)
    return files
