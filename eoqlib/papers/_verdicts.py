"""The rules that turn one printed number and its computed counterpart into a verdict."""

import re
from decimal import Decimal
from functools import lru_cache
from math import inf, isclose, isfinite, nan
from typing import NamedTuple

VERDICTS = ("reproduced", "recovered", "close", "misprint", "unexplained")
MATCHES = VERDICTS[:2]  # the verdicts that need agreement to the last digit

_CLOSE = 1e-3  # the tolerance for "close", as a share of the number
_CLOSE_TO_SPAN = 0.1  # the tolerance for "close", as a share of the column's range
_MIN_AGREEING_DIGITS = 4  # digits that must agree before a difference is called a misprint
_UNPADDED = 5  # zeros after the decimal point, beyond this many significant digits, are padding

_PRINTED = re.compile(
    r"""(?P<sign>[-+−–]?)\s?
    (?P<digits>
        (?: [1-9]\d{0,2}(?:,\d{2,3})*,\d{3}  # 30,837, or 10,34,564 as in India
          | [1-9]\d{0,2}(?:\s\d{3})+         # 30 837
          | \d+
        )(?:\.\d*)?
      | \.\d+
      | (?P<pointless>\d+\s\d+)              # 0 9412, whose decimal point is lost
    )
    (?:[eE](?P<power>[-+−]?\d{1,3}))?
    [\s%*∗]*""",
    re.VERBOSE,
)


class Judgement(NamedTuple):
    """A verdict on one printed number, with its grounds.

    Attributes
    ----------
    verdict : str
        One of ``VERDICTS``.
    relation : str
        A phrase such as "within 0.1% of", to be followed by the name of the calculation.
    """

    verdict: str
    relation: str


def judge(printed: str, computed: float, *, place: float = inf, span: float = inf) -> Judgement:
    """Return the first verdict whose rule holds.

    ``place`` is the last decimal place of a column that drops trailing zeros: with 1e-6, "0.1" is
    read as 0.100000. ``span`` is the range of the number's column. Where the range is small, being
    near a number is weak evidence.
    """
    if matches(printed, computed, place):
        return Judgement("reproduced", "given by")
    number = parse(printed)
    if abs(computed - number) <= min(_CLOSE * abs(number), _CLOSE_TO_SPAN * span):
        return Judgement("close", "within 0.1% of")
    if slip := _misprint(printed, computed, span):
        return Judgement("misprint", f"differs by {slip} from")
    return Judgement("unexplained", "not given by")


def matches(printed: str, computed: float, place: float | None = None) -> bool:
    """Return whether two numbers agree to one unit of the last printed digit.

    In a number of one or two digits that unit is over 1%, so the printed number must be what
    rounding gives. Two whole numbers, such as two counts of cycles, must be equal.
    """
    number, unit = parse(printed), min(last_place(printed), place or inf)
    if unit == 1 and is_count(printed, computed):
        return round(computed) == number
    tolerance = unit / 2 if abs(number) < 99.5 * unit else unit
    return abs(computed - number) <= tolerance * (1 + 1e-9)


def is_count(printed: str, computed: float) -> bool:
    """Return whether both numbers are whole, apart from floating-point error."""
    is_whole = isfinite(computed) and isclose(computed, round(computed), abs_tol=1e-6, rel_tol=0)
    return is_whole and "." not in printed


def is_number(printed: str) -> bool:
    """Return whether the text is a number as papers print them, with any star or percent sign."""
    return bool(_PRINTED.fullmatch(printed.strip()))


@lru_cache(maxsize=4096)
def _read(printed: str) -> tuple[str, int]:
    """Split a printed number into a plain signed decimal and a power of ten."""
    parts = _PRINTED.fullmatch(printed.strip())
    if not parts:
        raise ValueError(f"cannot read {printed!r} as a number")
    digits = parts["pointless"] or re.sub(r"[,\s]", "", parts["digits"]).rstrip(".")
    sign = "" if parts["sign"] in ("", "+") else "-"
    return sign + re.sub(r"^\.", "0.", digits), int((parts["power"] or "0").replace("−", "-"))


def parse(printed: str) -> float:
    """Convert a printed number to a float.

    A number whose decimal point is missing, such as "0 9412", becomes NaN, which matches nothing.
    """
    plain, power = _read(printed)
    return float(f"{plain}e{power}") if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", plain) else nan


def _unpadded(plain: str) -> str:
    while "." in plain and plain.endswith("0") and len(_digits(plain)) > _UNPADDED:
        plain = plain[:-1]
    return plain.rstrip(".")


def last_place(printed: str) -> float:
    """Return one unit of the last significant digit of a printed number."""
    plain, power = _read(printed)
    return 10.0 ** (power - len(_unpadded(plain).partition(".")[2]))


def significant_digits(printed: str) -> int:
    return len(_digits(_unpadded(_read(printed)[0])))


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text).lstrip("0")


def _misprint(printed: str, computed: float, span: float) -> str:
    """Name the single typing error that turns the computed number into the printed one, if any."""
    text, power = _read(printed)
    shown, number = _digits(_unpadded(text)), parse(printed)
    if len(shown) < _MIN_AGREEING_DIGITS or computed == 0:
        return ""
    exact = Decimal(abs(computed))
    leading = exact.scaleb(len(shown) - 1 - exact.adjusted())
    candidates = {str(int(leading)), str(round(leading))}  # truncated, or rounded
    same_sign = text.startswith("-") == (computed < 0)
    same_scale = isfinite(number) and Decimal(text).adjusted() + power == exact.adjusted()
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
        if len(shown) - shared - len(off) < _MIN_AGREEING_DIGITS:
            continue
        if len(off) == 1:
            return "one digit"
        if len(off) == 2 and shown[off[0] : off[0] + 2] == digits[off[0] : off[0] + 2][::-1]:
            return "a swap of two digits"
    return ""
