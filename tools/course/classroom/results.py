"""Mark a class's files, several at once. Each result is saved as it comes, and used again."""

import contextlib
import hashlib
import json
import os
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict
from pathlib import Path

from tools import ROOT
from tools.cache import fingerprint
from tools.course.classroom.names import Upload, scripts_beside
from tools.course.classroom.spreadsheet import save
from tools.course.marking.notebook import what_else
from tools.course.marking.process import INTERRUPTED
from tools.course.rules import Rules
from tools.course.submission import Result, mark


def mark_all(
    uploads: list[Upload], known: list[Rules], seconds: float, saved: Path
) -> list[Result]:
    # Everything besides the notebook that a result depends on.
    code = [path for part in ("eoqlib", "tools/course") for path in (ROOT / part).rglob("*.py")]
    grader = fingerprint(str(seconds), *(x.source.text for x in known), *sorted(code)).encode()
    modules = [scripts_beside(upload, uploads) for upload in uploads]
    paths = []
    for upload, scripts in zip(uploads, modules, strict=True):
        given = repr([what_else(upload.data, upload.file), scripts]).encode() + upload.data
        paths.append(saved / f"{hashlib.sha256(grader + given).hexdigest()[:24]}.json")
    results = [_known(upload, path) for upload, path in zip(uploads, paths, strict=True)]
    waiting = [i for i, result in enumerate(results) if result is None]
    print(f"{len(uploads)} files, of which {len(waiting)} are new or changed.", flush=True)
    if waiting:
        print("Running their code, with your permissions.", flush=True)

    def mark_one(i: int) -> Result:
        results[i] = result = mark(uploads[i].data, uploads[i].file, known, seconds, modules[i])
        save(paths[i], json.dumps(asdict(result)).encode())
        return result

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ThreadPoolExecutor(min(cores or 1, 8)) as pool:
        try:
            jobs = [pool.submit(mark_one, i) for i in waiting]
            for done, job in enumerate(as_completed(jobs), start=1):
                result = job.result()
                outcome = f"{sum(result.marks.values()):g} marks" if result.marks else "not graded"
                print(f"[{done}/{len(jobs)}] {result.file!a}: {outcome}", flush=True)
        finally:
            INTERRUPTED.set()
            pool.shutdown(cancel_futures=True)
            INTERRUPTED.clear()
    return [result for result in results if result]


def _known(upload: Upload, path: Path) -> Result | None:
    """The result of a file that needs no running."""
    if upload.problem:
        note = f"not graded: {upload.problem}"
        return Result(upload.file, notes=[note], warnings=[note])
    return load(path, upload.file)


def load(path: Path, file: str = "") -> Result | None:
    with contextlib.suppress(OSError, ValueError, TypeError):
        return Result(**json.loads(path.read_bytes()) | {"file": file})
    return None
