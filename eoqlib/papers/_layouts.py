"""How each paper lays out its tables: its headings, its stars, and which way its rows run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Layout:
    #: The paper's heading for each column that it does not name as we do.
    headings: Mapping[str, str] = field(default_factory=dict)
    #: The row that the paper marks with stars.
    starred: str = ""
    #: The settings run "down" one table, or "across" it, or down a block for each parameter.
    settings: Literal["down", "across", "blocks"] = "down"


_CYCLES_AS_M = Layout({"n": "m", "TC": "TC(m, k)"})
_BY_M = {"n": "m", "k": "k(m)", "TC": "TC(m, k)"}
_OPTIMA = Layout({"n": "m*", "k": "k*", "t₁": "t₁*", "T": "T*", "Q": "Q*", "TC": "TC*(m, k)"})
_RATIOS = Layout({"Q ratio": "Q′/Q", "TC ratio": "TC′/TC"}, settings="across")

#: By paper, and then by table. The entry under "" is for a paper's other tables.
_LAYOUTS = {
    "rajoria": {"": _CYCLES_AS_M, "Table 1": Layout(_BY_M, starred="n = 18"), "Table 3": _OPTIMA},
    "uthayakumar-geetha": {
        "": _CYCLES_AS_M,
        "Table 1": Layout(_BY_M, starred="n = 12"),
        "Table 2": Layout(_BY_M, starred="n = 9"),
        "Table 4": _RATIOS,
        "Table 5": _RATIOS,
    },
    "roy-chaudhuri": {
        "Table I": Layout({"C": "C(n, k)"}, starred="n = 12"),
        "Table II": Layout({"n": "n*", "k": "k*", "T": "T*", "% change": "% change in C*(n*, k*)"}),
    },
    "mehta-shah": {
        "Section 5 table": Layout(starred="n = 56"),
        "Section 6 table": Layout(settings="blocks"),
    },
}


def layout(paper: str, table: str) -> Layout:
    layouts = _LAYOUTS.get(paper, {})
    return layouts.get(table) or layouts.get("") or Layout()
