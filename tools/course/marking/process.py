"""A worker's process, and a clock for it that does not depend on how busy the machine is."""

import contextlib
import json
import os
import pickle
import subprocess
import sys
import tempfile
from queue import Empty, Queue
from threading import Event, Thread
from typing import Any

import psutil

from tools import ROOT

#: Set this to make every run stop, as when the instructor presses Ctrl+C.
INTERRUPTED = Event()
_LOOK_EVERY = 0.5  # seconds


class Stopped(Exception):
    """A request got no reply. Its text completes a sentence about the step."""


class OutOfTime(Stopped):
    pass


class Worker:
    """A worker in an empty folder. Closing it stops it and anything that it started."""

    def __init__(self) -> None:
        #: The time used so far: on a processor or asleep, but not in a queue for a processor.
        self.seconds = 0.0
        #: What the guard has refused.
        self.attempts: list[str] = []
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        settings = {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1", "PYTHONHASHSEED": "0"}
        settings |= {"MPLBACKEND": "agg", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        settings |= dict.fromkeys(["TMPDIR", "TEMP", "IPYTHONDIR"], self._folder.name)
        self._process = psutil.Popen(
            [sys.executable, "-P", "-m", "tools.course.marking.worker"],
            cwd=self._folder.name,
            env=os.environ | settings,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Ctrl+C must reach only us, or the worker would report it as the student's error.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._replies: Queue[Any] = Queue()
        Thread(target=self._listen, daemon=True).start()

    def ask(self, request: tuple[Any, ...], limit: float) -> Any:
        """The reply to a request, unless it takes more than ``limit`` seconds."""
        with contextlib.suppress(OSError):  # if it has ended, the listener says so
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
        began, on_processor = self.seconds, None
        while self.seconds - began < limit:
            if INTERRUPTED.is_set():
                raise KeyboardInterrupt
            try:
                about = self._replies.get(timeout=_LOOK_EVERY)
            except Empty:
                before, on_processor = on_processor, self._processor_seconds()
                if before is not None:
                    # However busy the machine, a process that wants a processor gets a turn.
                    is_asleep = on_processor - before < 0.005
                    self.seconds += _LOOK_EVERY if is_asleep else on_processor - before
                continue
            if not isinstance(about, dict):
                raise Stopped("stopped Python")
            self.seconds = max(self.seconds, began + about["seconds"])
            self.attempts = about["attempts"]
            return about["reply"]
        raise OutOfTime(f"was still running after {limit:.0f} seconds")

    def close(self) -> None:
        for member in self._family():
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        self._folder.cleanup()

    def _family(self) -> list[Any]:
        with contextlib.suppress(psutil.NoSuchProcess):
            return [self._process, *self._process.children(recursive=True)]
        return []

    def _processor_seconds(self) -> float:
        total = 0.0
        for member in self._family():
            with contextlib.suppress(psutil.Error):
                total += sum(member.cpu_times()[:4])  # its own and its ended children's
        return total

    def _listen(self) -> None:
        with self._process.stdout as lines, contextlib.suppress(ValueError):
            for line in lines:
                self._replies.put(json.loads(line))
        self._replies.put(None)
