"""Run the checks, and stop at the first that fails."""

import argparse
import os
import sys

from tools.book import build_if_stale
from tools.commands import run

_EXAMPLES = ["eoqlib", "README.md"]  # whose examples are run as tests
_TOPICS = (
    "arguments bad_input check_table choose custom examples extending inflation numerics "
    "properties released schedule shop_values steady tables"
)
#: The tests that need no notebook, site, browser or grader.
LIBRARY = [*(f"tests/test_{topic}.py" for topic in _TOPICS.split()), *_EXAMPLES]
#: More of those, which the quick run leaves out.
SLOWER = [f"tests/test_{topic}.py" for topic in ("random_shops", "shop_solvers", "simulated_shop")]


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
        check("pytest -n auto --dist worksteal", *LIBRARY, *SLOWER)
    elif options.quick:
        lint()
        check("pytest -n auto --dist worksteal --hypothesis-profile quick", *LIBRARY)
    else:
        lint()
        build_if_stale()
        everything()


if __name__ == "__main__":
    main()
