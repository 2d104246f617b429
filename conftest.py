"""Set-up shared by the tests and the docstring examples."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import eoqlib

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=400)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=8)
settings.load_profile("seeded")


def pytest_configure(config):
    os.environ["EOQLIB_QUIET"] = "1"  # a report of progress would count as a notebook's output
    # Two tests install whole environments, and compiling every module is most of that time.
    os.environ["PIP_COMPILE"] = "0"
    if config.getoption("nbval", False):
        os.environ["PYTHONSTARTUP"] = str(Path(__file__).parent / "tools" / "figures.py")


def pytest_collection_modifyitems(items):
    """Start the longest files first, so that no worker is left to run one alone at the end."""
    longest = ["downloads", "marking", "gradescope", "site", "habits", "chapters"]
    place = {f"test_{topic}.py": i for i, topic in enumerate(longest)}
    items.sort(key=lambda item: place.get(item.path.name, len(place)))


@pytest.fixture(autouse=True)
def _doctest_names(doctest_namespace):
    doctest_namespace["eoqlib"] = eoqlib
