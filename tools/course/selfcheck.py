"""The checks that a student runs. Everything below is copied into each handout's set-up cell.

So it uses only numpy, and its names start with an underscore, to keep clear of a student's own.
"""

import inspect
import re
import traceback
from typing import Any

import numpy as np


def _numbers(result: Any) -> list[float]:
    """The numbers in a result, however they are nested."""
    if isinstance(result, (str, bytes, dict, set)):
        raise TypeError("not a number")
    if np.iterable(result):
        return [number for part in result for number in _numbers(part)]
    return [float(result)]


def _agrees(found: Any, expected: Any, allowed: Any) -> bool:
    same_length = len(found) == len(expected)
    return same_length and bool(np.all(np.abs(np.subtract(found, expected)) <= allowed))


def _shown(numbers: Any) -> str:
    text = ", ".join(f"{number:.8g}" for number in numbers[:10])
    return text if len(numbers) == 1 else f"[{text}{', ...' * (len(numbers) > 10)}]"


def _stated(p: Any) -> str:
    values = ", ".join(f"{name}={value:g}" for name, value in vars(p).items())
    return f"Here p is Parameters({values})."


def _attempt(call: str, names: dict[str, Any], p: Any) -> Any:
    """The numbers that a call returns, or else a sentence that says what went wrong."""
    try:
        result = eval(call, dict(names, p=p))
    except Exception as error:
        setup = _attempt.__code__.co_filename
        frames = [
            (frame, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if frame.f_globals is names and frame.f_code.co_filename != setup
        ]
        own = traceback.StackSummary.extract(iter(frames))
        where = f"\n  in {own[-1].name}, at the line: {own[-1].line}" if own else ""
        return f"raised {type(error).__name__}: {error}{where}"
    return _numbers_or_fault(result)


def _numbers_or_fault(result: Any) -> Any:
    """The numbers in a call's result, or else a sentence that says what it is instead."""
    if result is None or result is ...:
        return "returned nothing yet. Does your function end with `return`?"
    try:
        return _numbers(result)
    except (TypeError, ValueError):
        return f"returned {result!r:.80}, where numbers were expected."


def _slip(found: Any, expected: Any, allowed: Any, known: dict[str, Any]) -> str:
    """The common mistake that gives exactly these numbers, if there is one."""
    if not np.all(np.isfinite(found)):
        return "Look for a division by zero, or a root or logarithm of a negative number."
    if len(found) != len(expected):
        return f"Return {len(expected)} number{'s' * (len(expected) > 1)}, not {len(found)}."
    x = np.array(found)
    mended = {
        "That is a fraction, and the question asks for a percentage.": 100 * x,
        "That is a percentage, and the question does not ask for one.": x / 100,
        "That is the ratio of new to old. Subtract 1, and multiply by 100.": 100 * (x - 1),
        "That is new as a percentage of old. Subtract 100 to get the change.": x - 100,
        "The size is right, but the sign is wrong.": -x,
    }
    if len(x) == 3:
        mended["The last number has the wrong sign. Undo the minus sign."] = x * [1, 1, -1]
        mended["Return them in the order (n, k, value)."] = x[[1, 0, 2]]
        mended["n is one too low. Is it a position in a list, from 0?"] = np.add(x, [1, 0, 0])
    hints = [hint for hint, numbers in mended.items() if _agrees(numbers, expected, allowed)]
    rounded = [np.isclose(x, np.round(expected, places), rtol=1e-12) for places in range(5)]
    is_near = np.abs(x - expected) <= np.maximum(allowed, 0.05 * np.abs(expected))
    if np.all(is_near & (np.any(rounded, axis=0) | (np.abs(x - expected) <= allowed))):
        hints.append("Do not round what you return.")
    hints += [hint for hint, numbers in known.items() if _agrees(found, numbers, allowed)]
    return hints[0] if hints else ""


def _term(call: str, names: dict[str, Any], p: Any, term: str, terms: Any) -> Any:
    """One term of a cost or profit: what it adds when the other terms' prices are zero."""
    none = p.replace(**{parameter: 0.0 for parameter in terms if parameter})
    rest = _attempt(call, names, none)
    if not term or isinstance(rest, str):
        return rest
    both = _attempt(call, names, none.replace(**{term: getattr(p, term)}))
    return both if isinstance(both, str) else [both[0] - rest[0]]


def _uses(name: str, other: Any, call: str, found: Any, names: dict[str, Any], p: Any) -> bool:
    """Whether a call's result changes when one of the notebook's names means something else."""
    if name not in names:
        return False
    kept, names[name] = names[name], other
    try:
        return repr(_attempt(call, names, p)) != repr(found)
    finally:
        names[name] = kept


def _wrong_arguments(check: dict[str, Any], names: dict[str, Any]) -> str:
    """A hint, if the function does not take the question's arguments in their order."""
    name, wanted = check["function"], check["arguments"]
    hint = f"The function must start as in the question: def {name}({', '.join(wanted)})."
    if not callable(names.get(name)):
        return f"There is no function {name}. Run its cell, and use the name for nothing else."
    try:
        given = list(inspect.signature(names[name]).bind(*wanted).arguments)
    except (TypeError, ValueError):
        return hint
    return hint if any(x in wanted and wanted[i] != x for i, x in enumerate(given)) else ""


def _python_hint(error: str, p: Any) -> str:
    """What one of Python's own errors usually means, if it is a common one."""
    if unknown := re.search(r"NameError: name '(\w+)'", error):
        if unknown[1] in vars(p):
            return f"It is a parameter, so write p.{unknown[1]}."
        name = "log" if unknown[1] == "ln" else unknown[1]
        if hasattr(np, name) and len(name) > 2:
            return f"If you mean numpy's, write np.{name}."
        return f"Give {unknown[1]} a value before that line, or check its spelling."
    hints = {
        r"for \^|bitwise_xor": "A power is written **, and not ^.",
        "(float|int|float64)' object is not callable": "A product needs its *, as in a * (b + c).",
        "OptimizeResult": "minimize_scalar returns a record. Use its .x or its .fun.",
        "NoneType": "A function that this one calls returns nothing. Does it end with `return`?",
        "cannot access|referenced before": "That name is set later in the function, or only in "
        "some cases. If it is also a function's name, choose another.",
        "no parameter 'name'": "Use getattr(p, name) and p.replace(**{name: value}).",
        "positional argument|(float|int|float64)' object has no attribute": "Compare each call's "
        "arguments, and their order, with that function's `def` line.",
        r"(?s)ZeroDivisionError.*/ ?n\b": "The number of cycles starts at 1.",
        "ZeroDivisionError": "That divisor is 0 for these arguments. Rearrange, or add an `if`.",
    }
    return next((hint for words, hint in hints.items() if re.search(words, error)), "")


def _misuse(questions: list[Any], check: Any, found: Any, names: Any, draw: Any) -> str:
    """A hint for a mistake that is not in this question's formulas."""
    call, p = check["call"], draw(check["id"])
    if hint := _wrong_arguments(check, names):
        return hint
    if repr(_attempt(call, names, p)) != repr(found):
        return "Your result changes from call to call. Make each list or total inside the function."
    for number, checks in enumerate(questions[:-1], start=1):
        earlier = checks[0]["function"]
        if _uses(earlier, None, call, found, names, p) and _failure(checks, names, draw):
            return f"This calls {earlier}, which is not right yet. Mend question {number} first."
    for name in ("mine", "sample", "my_policy"):
        if _uses(name, p, call, found, names, p):
            return f"Your code uses `{name}`. Use the argument `p`, so that it fits any shop."
    if re.search("tuple|multiply sequence", str(found)):
        if _uses("best_policy", None, call, found, names, p) and "best_policy" not in call:
            return "best_policy returns three numbers. The value is best_policy(...)[2]."
        if _uses("quad", None, call, found, names, p):
            return "quad returns two numbers. The integral is quad(...)[0]."
    return _python_hint(found, p) if isinstance(found, str) else ""


def _wrong_numbers(check: Any, found: Any, names: Any, p: Any, suits_sample: bool) -> list[str]:
    """What can be told from numbers that are wrong."""
    call, terms, (expected, allowed) = check["call"], check["terms"], check["accepted"][0]
    if slip := _slip(found, expected, allowed, check["slips"]):
        return [f"Hint: {slip}"]
    ignored = [
        name
        for name in check["needs"]
        if _attempt(call, names, p.replace(**{name: 0.9 * getattr(p, name)})) == found
    ]
    parts = {parameter: _term(call, names, p, parameter, terms) for parameter in terms}
    wrong = [
        x for x in parts if isinstance(parts[x], str) or not _agrees(parts[x], terms[x][2], allowed)
    ]
    cause = ""  # one that accounts for every term that is wrong
    if ignored:
        listed = " and ".join(f"p.{name}" for name in ignored)
        cause = f"Your result ignores {listed}. Is it left out, or typed as a number?"
    elif suits_sample:
        cause = "It is right for `sample`. Look for a number or a limit that suits only that."
    elif len(wrong) >= max(len(terms) - 1, 3):
        cause = "Look first at what these terms share: T, the time kT, and the sum over cycles."
    lines = []
    for parameter, (name, hint, right, slips) in terms.items():
        part = parts[parameter]
        if parameter not in wrong or parameter in ignored:
            lines.append(f"{'✗' if parameter in wrong else '✓'} {name}")
        elif isinstance(part, str):
            lines.append(f"? {name}: with the other costs set to 0, it {part}")
        else:
            lines.append(f"✗ {name}: you have {_shown(part)}, and it should be {_shown(right)}.")
            if why := _slip(part, right, allowed, slips) or ("" if cause else hint):
                lines.append(f"  {why}")
    if cause:
        return [*lines, f"Hint: {cause}"]
    return lines or (
        [f"No common mistake gives that. A reminder: {check['hint']}"] if check["hint"] else []
    )


def _failure(checks: list[Any], names: dict[str, Any], draw: Any) -> Any:
    """The position of the first check that fails and what it gave, or None."""
    for i, check in enumerate(checks):
        found = _attempt(check["call"], names, draw(check["id"]))
        if isinstance(found, str) or not any(_agrees(found, *x) for x in check["accepted"]):
            return i, found
    return None


def _first_mistake(questions: list[Any], names: Any, draw: Any) -> tuple[list[str], list[str]]:
    """The calls of the last question that pass, and lines that explain the first that fails.

    Each question is a list of checks, and ``draw`` gives the parameters for a check's ID.
    """
    checks = questions[-1]
    if not (failure := _failure(checks, names, draw)):
        return list(dict.fromkeys(check["call"] for check in checks)), []
    position, found = failure
    check, passed = checks[position], dict.fromkeys(c["call"] for c in checks[:position])
    call, p = check["call"], draw(check["id"])
    hint = _misuse(questions, check, found, names, draw)
    lines = [f"Hint: {hint}"] if hint else []
    if not isinstance(found, str):
        lines = lines or _wrong_numbers(check, found, names, p, suits_sample=call in passed)
        found = f"gave {_shown(found)}, and should give {_shown(check['accepted'][0][0])}."
    if not found.startswith("returned nothing"):
        lines.append(_stated(p))
    return [x for x in passed if x != call], [f"✗ {call} {found}", *(f"  {x}" for x in lines)]


def _own_policy(names: dict[str, Any], draw: Any) -> list[str]:
    """Lines that say so, if my_policy is not what best_policy gives for the student's own ID."""
    p = draw(names["STUDENT_ID"])
    found, right = _attempt("my_policy", names, p), _attempt("best_policy(p)", names, p)
    if isinstance(right, str) or (not isinstance(found, str) and _agrees(found, right, 0.005)):
        return []
    return [
        "✗ my_policy is not the best policy for your own ID, and it carries a mark.",
        "  Hint: Set my_policy to best_policy(mine), and leave `mine` as it was given.",
    ]


def _run_checks(questions: list[Any], names: dict[str, Any], draw: Any) -> None:
    passed, mistake = _first_mistake(questions, names, draw)
    if not mistake and questions[-1][0]["function"] == "best_policy" and "STUDENT_ID" in names:
        mistake = _own_policy(names, draw)
    print(*(f"✓ {call}" for call in passed), *mistake or ["Every check passed."], sep="\n")
