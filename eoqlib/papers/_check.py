"""Give a verdict to every number of a printed table."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from math import inf, isfinite, isnan
from numbers import Integral, Real
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from eoqlib._messages import warn
from eoqlib.papers._marks import MARKS, Judgements, check_as_html, check_as_text
from eoqlib.papers._verdicts import VERDICTS, is_number, judge, matches, parse

Table = TypeVar("Table", pd.DataFrame, "pd.Series[Any]")
# These factors convert between the usual choices of sign and unit.
_FACTORS = (-1, 100, -100, 0.01, 1e3, 1e-3, 1e6, 1e-6)
_BLANK = {"", "-", "--", "–", "—", "−"}


@dataclass(frozen=True, eq=False, repr=False)
class TableCheck(Generic[Table]):
    """The result of :func:`check_table`.

    A notebook displays it as the printed table, with a mark on each number that does not match.

    Attributes
    ----------
    printed : pandas.DataFrame or pandas.Series
        The text of each printed number. A cell is missing where nothing is printed.
    computed : pandas.DataFrame or pandas.Series
        The computed numbers, in the same order.
    verdicts : pandas.DataFrame or pandas.Series
        The verdict on each printed number: "reproduced", "close", "misprint" or "unexplained". A
        cell is missing where nothing is printed.

    Examples
    --------
    >>> import pandas as pd
    >>> printed = pd.Series({"T": "0.5556", "Q": "257.56"})
    >>> computed = pd.Series({"T": 10 / 18, "Q": 257.7})
    >>> eoqlib.check_table(printed, computed).verdicts.to_dict()
    {'T': 'reproduced', 'Q': 'close'}
    """

    printed: Table
    computed: Table
    verdicts: Table
    _judgements: Judgements

    def __repr__(self) -> str:
        counts = Counter(found.verdict for found in self._judgements.values())
        tally = ", ".join(
            f"{counts[v]} {v}" + f" ({MARKS[v]})" * bool(MARKS[v]) for v in VERDICTS if counts[v]
        )
        return f"{check_as_text(*self._parts())}\n\n{counts.total()} printed: {tally}"

    def _repr_html_(self) -> str:
        return check_as_html(*self._parts())

    def _parts(self) -> tuple[pd.DataFrame, pd.DataFrame, Judgements]:
        return _frame(self.printed), _frame(self.computed), self._judgements


def check_table(
    printed: Table, computed: Table, *, decimals: Mapping[Any, int] | None = None
) -> TableCheck[Table]:
    """Compare a table that a paper prints with the numbers that a calculation gives.

    Each printed number gets the first of these verdicts whose rule holds.

    - ``reproduced``: the calculation gives it, to within one unit of its last printed digit. A
      number of one or two digits must be what rounding gives, and two whole numbers must be equal.
      Trailing decimal zeros after five significant digits are taken to be padding, so "30837.70" is
      read to 0.1 and "12500.00" to 1.
    - ``close``: the computed number is within 0.1% of it, and within a tenth of its column's span,
      which is the largest printed number less the smallest.
    - ``misprint``: it differs from the computed number by one digit, its sign, its decimal point or
      a swap of two neighbouring digits, and at least four digits agree.
    - ``unexplained``: none of these holds.

    The book's page "Method and limits" has the rules in full. Where the calculation is not the
    paper's own, the book calls a reproduced number *recovered*.

    Parameters
    ----------
    printed : pandas.DataFrame or pandas.Series
        Text, exactly as it is printed, such as "0.5556", "30,837.70", "18*" or "−3.9%". Its digits
        set the tolerance, so floats are refused. Leave a cell empty, or put a dash in it, where
        nothing is printed. If the rows change several parameters, give them an index of two levels
        with the parameter first: a column's span is then taken over each parameter's own rows.
    computed : pandas.DataFrame or pandas.Series
        Numbers with the same labels, in any order. The label "12*" is the same as 12. The numbers
        are in the printed units, so "−3.9%" is −3.9.
    decimals : dict, optional
        For each column that drops its trailing zeros, the number of decimals that it has in full.
        With 4, a printed "0.1" is read as 0.1000.

    Returns
    -------
    TableCheck
        The result, whose ``verdicts`` have the shape of ``printed``.

    Raises
    ------
    TypeError
        If the tables are not two DataFrames or two Series, a printed number is a float, or a
        computed one is not a number.
    ValueError
        If the labels differ, a printed cell cannot be read as a number, a printed number has no
        computed one, or ``decimals`` names a column that is not there.

    Warns
    -----
    UserWarning
        If a column would match with another sign or unit.

    Examples
    --------
    >>> import pandas as pd
    >>> printed = pd.Series({"n": "18*", "Q": "244.56", "TC": "30,837.70"})
    >>> computed = pd.Series({"n": 18, "Q": 244.856, "TC": 30837.69})
    >>> eoqlib.check_table(printed, computed).verdicts.tolist()
    ['reproduced', 'misprint', 'reproduced']
    """
    computed = _in_the_same_order(printed, computed)
    grid, numbers = _frame(printed), _frame(computed).to_numpy(object)
    is_series = isinstance(printed, pd.Series)
    rows, columns = list(grid.index), list(grid.columns)
    places = _places(decimals or {}, columns + rows if is_series else columns)

    def where(i: int, j: int) -> str:
        return f"row {rows[i]!r}" + ("" if is_series else f", column {columns[j]!r}")

    texts = {
        (i, j): text
        for (i, j), cell in np.ndenumerate(grid.to_numpy(object))
        if (text := _text(cell, where(i, j)))
    }
    if not texts:
        raise ValueError("printed holds no numbers")
    spans, judgements = _spans(texts, grid.index), {}
    for (i, j), text in texts.items():
        number = _number(numbers[i, j], text, where(i, j))
        place = places.get(columns[j], places.get(rows[i], inf) if is_series else inf)
        judgements[i, j] = judge(text, number, place=place, span=spans[i, j])
    _warn_of_units(texts, numbers, [""] if is_series else [f" in column {x!r}" for x in columns])
    verdicts = {cell: found.verdict for cell, found in judgements.items()}
    return TableCheck(_like(printed, texts), computed, _like(printed, verdicts), judgements)


def _frame(table: Table) -> pd.DataFrame:
    return (
        table.to_frame("" if table.name is None else table.name)
        if isinstance(table, pd.Series)
        else table
    )


def _like(printed: Table, cells: Mapping[tuple[int, int], str]) -> Table:
    """Arrange text in the shape of ``printed``, with NaN wherever ``cells`` has no entry."""
    grid = np.full(_frame(printed).shape, np.nan, dtype=object)
    for cell, text in cells.items():
        grid[cell] = text
    if isinstance(printed, pd.Series):
        return pd.Series(grid[:, 0], printed.index, name=printed.name)
    return pd.DataFrame(grid, printed.index, printed.columns)


def _in_the_same_order(printed: Table, computed: Table) -> Table:
    """Return a copy of ``computed`` whose rows and columns are in the printed order."""
    if not any(
        isinstance(printed, kind) and isinstance(computed, kind)
        for kind in (pd.DataFrame, pd.Series)
    ):
        raise TypeError(
            "printed and computed must be two pandas DataFrames or two Series, but they are of "
            f"the types {type(printed).__name__} and {type(computed).__name__}"
        )
    computed = computed.copy()
    for axis, kind in enumerate(["row", "column"][: printed.ndim]):
        ours = list(map(_plain, printed.axes[axis]))
        theirs = list(map(_plain, computed.axes[axis]))
        if ours == theirs:
            continue
        position = {label: i for i, label in enumerate(theirs)}
        lacking = {"computed": set(ours) - set(theirs), "printed": set(theirs) - set(ours)}
        faults = [f"{name} lacks {_some(labels)}" for name, labels in lacking.items() if labels]
        if faults:
            raise ValueError(f"the tables must have the same {kind}s, but {' and '.join(faults)}")
        if len(position) < max(len(ours), len(theirs)):
            repeated = {x for labels in (ours, theirs) for x, n in Counter(labels).items() if n > 1}
            raise ValueError(
                f"the {kind} {_some(repeated)} is repeated, so both tables must have their "
                f"{kind}s in the same order"
            )
        order = [position[label] for label in ours]
        computed = computed.take(order, axis=axis)  # type: ignore[arg-type]
    return computed


def _plain(label: Any) -> Any:
    """Strip a label of its outer spaces and any star, and convert it to a number if it is one.

    A file that is read as text has "12" or "12*" where the calculation has 12.
    """
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    if isinstance(label, str):
        label = label.strip().rstrip("*∗")
        label = parse(label) if is_number(label) and not isnan(parse(label)) else label
    if isinstance(label, float) and isfinite(label):
        return int(label) if label.is_integer() else float(f"{label:.12g}")
    return label


def _some(labels: set[Any]) -> str:
    names = sorted(map(repr, labels))
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")


def _places(decimals: Mapping[Any, int], labels: list[Any]) -> dict[Any, float]:
    if not isinstance(decimals, Mapping):
        raise TypeError(f'decimals must be a dict such as {{"T": 4}}, not {decimals!r}')
    for label, count in decimals.items():
        if label not in labels:
            raise ValueError(f"decimals names {label!r}, but the table has {_some(set(labels))}")
        if not isinstance(count, Integral) or count < 0:
            raise ValueError(f"decimals[{label!r}] must be a whole number, not {count!r}")
    return {label: 10.0**-count for label, count in decimals.items()}


def _is_missing(cell: Any) -> bool:
    return pd.api.types.is_scalar(cell) and pd.isna(cell)


def _text(cell: Any, where: str) -> str:
    """Return a printed cell as text, or "" if nothing is printed there. Integers are accepted."""
    if _is_missing(cell):
        return ""
    if isinstance(cell, bool) or not isinstance(cell, str | Integral):
        raise TypeError(
            f"printed must hold text, but {where} is the {type(cell).__name__} {cell}. The printed "
            'digits set the tolerance, and a float cannot tell "0.50" from "0.5". Type each '
            "number in quotes, or read the file with pd.read_csv(..., dtype=str)"
        )
    text = str(cell).strip()
    if text not in _BLANK and not is_number(text):
        raise ValueError(
            f"cannot read {text!r}, in {where} of printed, as a number. Write it like "
            '"30,837.70", "−3.9%", "18*" or "1.25e6", with a point before the decimals and no '
            "currency or unit. Leave a cell empty if it holds no result"
        )
    return "" if text in _BLANK else text


def _number(cell: Any, text: str, where: str) -> float:
    if not _is_missing(cell) and (isinstance(cell, bool) or not isinstance(cell, Real)):
        raise TypeError(f"computed must hold numbers, but {where} is {cell!r}")
    if _is_missing(cell) or not isfinite(cell):
        raise ValueError(
            f"computed has {cell} in {where}, where {text} is printed. Compute that number, or "
            "empty the printed cell to leave it unchecked"
        )
    return float(cell)


def _spans(
    texts: Mapping[tuple[int, int], str], index: "pd.Index[Any]"
) -> dict[tuple[int, int], float]:
    """Return the range of each number's column, over the rows that change the same parameter."""
    parameters = list(index.codes[0]) if isinstance(index, pd.MultiIndex) else [0] * len(index)
    numbers: dict[Hashable, list[float]] = defaultdict(list)
    for (i, j), text in texts.items():
        if not isnan(number := parse(text)):
            numbers[parameters[i], j].append(number)
    spans = {key: max(found) - min(found) for key, found in numbers.items() if len(found) > 1}
    return {(i, j): spans.get((parameters[i], j), inf) for i, j in texts}


def _warn_of_units(texts: Mapping[tuple[int, int], str], numbers: Any, columns: list[str]) -> None:
    """Warn if most of a column would match with another sign or unit.

    An error that runs down a whole column is more likely to be the caller's than the paper's.
    """
    for j, column in enumerate(columns):
        pairs = [(text, float(numbers[cell])) for cell, text in texts.items() if cell[1] == j]
        missed = [pair for pair in pairs if not matches(*pair)]
        if len(missed) <= len(pairs) / 2 or (len(missed) == 1 and "%" not in missed[0][0]):
            continue
        for factor in _FACTORS:
            if sum(matches(text, factor * x) for text, x in missed) > len(missed) / 2:
                warn(
                    f"the computed numbers{column} would match if they were multiplied by "
                    f"{factor:g}. Check their sign and their units, such as percent. A comma in "
                    "a printed number is read as separating thousands"
                )
                break
