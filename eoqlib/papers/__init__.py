"""The numbers, printed equations and recovered calculation of each paper.

A *recovered calculation* is one that we found by search, and that gives printed numbers which the
paper's own equations do not. ``procedures`` runs each paper's own solution procedure, and
``controls`` tests the audit itself.

These modules reproduce the papers, differences included. To solve a problem of your own, use the
models that :mod:`eoqlib` exports, which import nothing from here.
"""

from eoqlib.papers import (
    mehta_shah,
    rajoria,
    roy_chaudhuri,
    stochastic_inflation,
    uthayakumar_geetha,
)
from eoqlib.papers._paper import Paper

PAPERS: dict[str, Paper] = {
    module.PAPER.name: module.PAPER
    for module in (rajoria, uthayakumar_geetha, roy_chaudhuri, mehta_shah, stochastic_inflation)
}
