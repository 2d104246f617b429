"""The rules that turn a printed number and its computed counterparts into a verdict."""

import re
from decimal import Decimal
from typing import NamedTuple

VERDICTS = ("reproduced", "recovered", "close", "misprint", "unexplained")

_CLOSE = 1e-3
_EVIDENCE = 4  # digits that must agree before a difference is called a misprint
_UNPADDED = 5  # zeros after the decimal point, beyond this many significant digits, are padding


class Judgement(NamedTuple):
    computed: float
    verdict: str
    reason: str


def judge(
    printed: str,
    equations: float,
    recovered: float | None = None,
    how: str = "",
    *,
    whole: bool = False,
    place: float | None = None,
) -> Judgement:
    """The first verdict whose rule holds.

    ``whole`` marks a count, which must match exactly. ``place`` is the last place of a column
    that drops trailing zeros, so that its "0.1" is read as 0.100000.
    """
    readings = [("reproduced", equations, "the printed equations")]
    if recovered is not None:
        readings.append(("recovered", recovered, f"the recovered calculation ({how})"))
    number = _parse(printed)
    if number is not None:
        unit = 0.0 if whole else min(last_place(printed), place or 1.0)
        for verdict, computed, source in readings:
            if abs(computed - number) <= unit * (1 + 1e-9):
                return Judgement(computed, verdict, f"given by {source}")
        _, computed, source = min(readings, key=lambda reading: abs(reading[1] - number))
        if not whole and abs(computed - number) <= _CLOSE * abs(number):
            return Judgement(computed, "close", f"within 0.1% of {source}")
    for _, computed, source in reversed(readings):
        if slip := _slip(printed, computed):
            return Judgement(computed, "misprint", f"differs by {slip} from {source}")
    _, computed, source = readings[-1]
    reason = f"not given by {source}"
    if how and recovered is None:
        reason += "; the recovered calculation only takes it as input"
    return Judgement(computed, "unexplained", reason)


def _parse(printed: str) -> float | None:
    """The number, unless its decimal point is missing ("0 9412", "0435041")."""
    plain = printed.replace(",", "")
    return float(plain) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", plain) else None


def _unpadded(printed: str) -> str:
    plain = printed.replace(",", "")
    while "." in plain and plain.endswith("0") and len(_digits(plain)) > _UNPADDED:
        plain = plain[:-1]
    return plain.rstrip(".")


def last_place(printed: str) -> float:
    """One unit of the last significant digit."""
    return 10.0 ** -len(_unpadded(printed).partition(".")[2])


def significant_digits(printed: str) -> int:
    return len(_digits(_unpadded(printed)))


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text).lstrip("0")


def _slip(printed: str, computed: float) -> str:
    """The one slip that turns the computed number into the printed one, if there is one."""
    text = _unpadded(printed)
    shown, number = _digits(text), _parse(text)
    if len(shown) < _EVIDENCE or computed == 0:
        return ""
    exact = Decimal(abs(computed))
    leading = exact.scaleb(len(shown) - 1 - exact.adjusted())
    candidates = {str(int(leading)), str(round(leading))}  # cut short, or rounded
    same_sign = text.startswith("-") == (computed < 0)
    same_scale = number is not None and Decimal(text).adjusted() == exact.adjusted()
    if shown in candidates and same_sign != same_scale:
        return "a decimal point" if same_sign else "its sign"
    if not (same_sign and same_scale):
        return ""
    for digits in sorted(candidates):
        off = [i for i, (a, b) in enumerate(zip(shown, digits, strict=False)) if a != b]
        if len(shown) - len(off) < _EVIDENCE:
            continue
        if len(off) == 1:
            return "one digit"
        if len(off) == 2 and shown[off[0] : off[0] + 2] == digits[off[0] : off[0] + 2][::-1]:
            return "a swap of two digits"
    return ""
