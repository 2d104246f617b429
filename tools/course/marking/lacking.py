"""Tell when a notebook's errors come from something that the student has and the grader lacks."""

import re
import subprocess
import sys

from tools.course.marking.statements import Statement

OURS = "{}.{}".format(*sys.version_info)
_MISSING = re.compile(r"module '(\w+)' has no attribute|cannot import name '\w+' from '(\w+)'")


def version_needed(steps: list[Statement]) -> str:
    """The later Python that could read a statement that ours cannot, or "".

    Ruff reads the syntax of every version, and says when each form was added.
    """
    cells = {step.cell for step in steps if isinstance(step.node, SyntaxError)}
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=E9"]
    command += ["--output-format=concise", f"--target-version=py{OURS.replace('.', '')}", "-"]
    found: list[int] = []
    for cell in cells:
        parts = dict.fromkeys("\n".join(step.lines) for step in steps if step.cell == cell)
        said = subprocess.run(command, input="\n".join(parts).encode(), capture_output=True).stdout
        found += map(int, re.findall(rb"added in Python 3\.(\d+)", said))
    return f"3.{max(found)}" if found else ""


def modules_needed(steps: list[Statement], errors: dict[int, str], reasons: list[str]) -> set[str]:
    """The missing modules that caused any of the reasons for losing marks."""
    undefined: dict[str, str] = {}  # for want of which module. "*" stands for any name.

    def cause(error: str) -> str:
        if name := re.search(r"(\w+)'? is not (defined|written)(?!:)", error):
            return undefined.get(name[1], undefined.get("*", ""))
        return "".join(re.findall(r"No module named '([\w.]+)'", error))

    for i, error in sorted(errors.items()):
        if module := cause(error):
            undefined |= dict.fromkeys(steps[i].names, module)
    return set(map(cause, reasons)) - {""}


def lacks_standard_name(error: str) -> bool:
    """Whether an error is about a name that a later standard library may have."""
    return any("".join(module) in sys.stdlib_module_names for module in _MISSING.findall(error))
