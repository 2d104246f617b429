"""The rules that turn a printed number and its computed counterparts into a verdict."""

import re
from decimal import Decimal
from math import inf, isfinite, nan
from typing import NamedTuple

VERDICTS = ("reproduced", "recovered", "close", "misprint", "unexplained")
MATCHES = VERDICTS[:2]  # the verdicts that need agreement to the last digit

_CLOSE = 1e-3  # of the number itself
_CLOSE_TO_SPAN = 0.1  # of the distance from the least number in its column to the greatest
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
    span: float = inf,
) -> Judgement:
    """The first verdict whose rule holds.

    ``whole`` marks a count, which must match exactly. ``place`` is the last place of a column
    that drops trailing zeros, so that its "0.1" is read as 0.100000. ``span`` is how much the
    number's column varies: where that is little, being near a number proves little.
    """
    readings = [("reproduced", equations, "the printed equations")]
    if recovered is not None:
        readings.append(("recovered", recovered, f"the recovered calculation ({how})"))
    number = parse(printed)
    for verdict, computed, source in readings:
        if computed == number if whole else matches(printed, computed, place):
            return Judgement(computed, verdict, f"given by {source}")
    _, computed, source = min(readings, key=lambda reading: abs(reading[1] - number))
    if not whole and abs(computed - number) <= min(_CLOSE * abs(number), _CLOSE_TO_SPAN * span):
        return Judgement(computed, "close", f"within 0.1% of {source}")
    for _, computed, source in reversed(readings):
        if slip := _slip(printed, computed, span):
            return Judgement(computed, "misprint", f"differs by {slip} from {source}")
    _, computed, source = readings[-1]
    reason = f"not given by {source}"
    if how and recovered is None:
        reason += "; the recovered calculation only takes it as input"
    return Judgement(computed, "unexplained", reason)


def matches(printed: str, computed: float, place: float | None = None) -> bool:
    """Whether two numbers agree to one unit of the last printed digit.

    In a number of one or two digits that unit is over 1%, so it must be what rounding gives.
    """
    number, unit = parse(printed), min(last_place(printed), place or 1.0)
    tolerance = unit / 2 if abs(number) < 99.5 * unit else unit
    return abs(computed - number) <= tolerance * (1 + 1e-9)


def parse(printed: str) -> float:
    """The number, or NaN, which matches nothing, if its decimal point is missing ("0 9412")."""
    plain = printed.replace(",", "")
    return float(plain) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", plain) else nan


def _unpadded(printed: str) -> str:
    plain = printed.replace(",", "")
    while "." in plain and plain.endswith("0") and len(_digits(plain)) > _UNPADDED:
        plain = plain[:-1]
    return plain.rstrip(".")


def last_place(printed: str) -> float:
    """One unit of the last significant digit."""
    return 10.0 ** -len(_unpadded(printed).partition(".")[2])


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text).lstrip("0")


def _slip(printed: str, computed: float, span: float) -> str:
    """The one slip that turns the computed number into the printed one, if there is one."""
    text = _unpadded(printed)
    shown, number = _digits(text), parse(text)
    if len(shown) < _EVIDENCE or computed == 0:
        return ""
    exact = Decimal(abs(computed))
    leading = exact.scaleb(len(shown) - 1 - exact.adjusted())
    candidates = {str(int(leading)), str(round(leading))}  # cut short, or rounded
    same_sign = text.startswith("-") == (computed < 0)
    same_scale = isfinite(number) and Decimal(text).adjusted() == exact.adjusted()
    if abs(int(shown) - leading) <= 1 and same_sign != same_scale:
        return "a decimal point" if same_sign else "its sign"
    if not (same_sign and same_scale):
        return ""
    # The leading digits that the whole column shares are no evidence.
    shared = 0
    if isfinite(span):
        shared = max(exact.adjusted() - Decimal(span).adjusted(), 0) if span else len(shown)
    for digits in sorted(candidates):
        off = [i for i, (a, b) in enumerate(zip(shown, digits, strict=False)) if a != b]
        if len(shown) - shared - len(off) < _EVIDENCE:
            continue
        if len(off) == 1:
            return "one digit"
        if len(off) == 2 and shown[off[0] : off[0] + 2] == digits[off[0] : off[0] + 2][::-1]:
            return "a swap of two digits"
    return ""
