"""Warnings and progress reports."""

import inspect
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_PATIENCE = 5.0  # seconds of the processor's time, so that a busy machine makes no more noise
_INSIDE = ("eoqlib", "dataclasses", "abc")  # the last two call us when a model or a class is made
IS_SILENCED = ContextVar("is_silenced", default=False)


@contextmanager
def silenced() -> Iterator[None]:
    """Drop the library's warnings in this thread.

    ``warnings.catch_warnings`` changes the filters of the whole process, and threads that overlap
    in it can leave them changed.
    """
    token = IS_SILENCED.set(True)
    try:
        yield
    finally:
        IS_SILENCED.reset(token)


def warn(message: str) -> None:
    """Issue a warning that points at the reader's own line, from any depth in the library."""
    if IS_SILENCED.get():
        return
    frame, depth = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _INSIDE:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, stacklevel=depth)


class Progress:
    """Says how a long job is going, every few seconds. A short job says nothing.

    Setting the environment variable EOQLIB_QUIET silences it.
    """

    def __init__(self) -> None:
        self._last_spoke = time.process_time()

    def __call__(self, state: str) -> None:
        if time.process_time() - self._last_spoke >= _PATIENCE:
            self._last_spoke = time.process_time()
            if not os.environ.get("EOQLIB_QUIET"):
                print(f"eoqlib is still working: {state}", file=sys.stderr, flush=True)
