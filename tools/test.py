"""Run the checks, and stop at the first that fails."""

import argparse
import os
import sys

from tools.book import build_if_stale
from tools.commands import run

_EXAMPLES = ["eoqlib", "README.md"]  # whose examples are run as tests
_LIBRARY = ["tests/library", *_EXAMPLES]  # these need no notebook, site, browser or grader


def check(command: str, *more: str) -> None:
    if not run(*command.split(), *more):
        sys.exit(1)


def lint() -> None:
    check("ruff check .")
    check("ruff format --check .")
    check("mypy")


def everything() -> None:
    """All the tests and notebooks, in one pool, so that no core waits for a stage to end.

    Each file goes whole to one worker, since its tests share environments, pages and the audit.
    """
    workers = (os.cpu_count() or 1) + 1  # some tests wait for a browser, a download or a clock
    pool = f"-n {workers} --dist loadfile --no-loadscope-reorder"
    notebooks = "--nbval --nbval-current-env --ignore tests/data"  # those are students', not ours
    check(f"pytest {pool} {notebooks} -ra book tests", *_EXAMPLES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--quick", action="store_true", help="lint, and test the library on fewer random models")
    add("--library", action="store_true", help="only the library's tests, in full")
    options = parser.parse_args()
    if options.library:
        check("pytest -n auto --dist worksteal", *_LIBRARY)
    elif options.quick:
        lint()
        check(
            "pytest -n auto --dist worksteal --hypothesis-profile quick -m", "not slow", *_LIBRARY
        )
    else:
        lint()
        build_if_stale()
        everything()


if __name__ == "__main__":
    main()
