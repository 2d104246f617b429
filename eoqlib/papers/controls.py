"""Tests of the audit itself: how often a verdict comes by chance, and what a search can fake.

``wrong_parameters`` and ``shuffled`` are audits that ought to fail. Each returns the first eight
columns of :func:`eoqlib.audit`, and ``independent``.
"""

import numpy as np
import pandas as pd

from eoqlib.models._base import Model
from eoqlib.papers import PAPERS
from eoqlib.papers._audit import audit, judged, recomputed
from eoqlib.papers._verdicts import MATCHES, last_place, parse


def wrong_parameters() -> pd.DataFrame:
    """The audit of models whose order and holding costs are 1.3 times the stated ones, and whose
    shortage costs are the stated ones divided by 1.3."""
    tables = [
        judged(paper, paper.numbers(), recomputed(name, _perturbed))
        for name, paper in PAPERS.items()
    ]
    return pd.concat(tables, ignore_index=True).assign(independent=audit().independent)


def _perturbed(model: Model) -> Model:
    changes = {}
    for name, value in vars(model).items():
        if name.endswith(("order_cost", "holding_cost", "carrying_rate")):
            changes[name] = value * 1.3
        elif name.endswith("shortage_cost"):
            changes[name] = value / 1.3
    return model.replace(**changes)


def shuffled(seed: int = 0) -> pd.DataFrame:
    """The audit after every printed number has moved at random to another row of its column.

    A number that is alone in its column has nowhere to go, and is left out.
    """
    random, tables = np.random.default_rng(seed), []
    for name, paper in PAPERS.items():
        numbers = paper.numbers()
        source = np.arange(len(numbers))
        for places in numbers.groupby(["table", "column"]).indices.values():
            permutation = random.permutation(places)
            source[permutation] = np.roll(permutation, 1)
        moved = numbers.assign(printed=numbers.printed.to_numpy()[source])
        table = judged(paper, moved, recomputed(name)).assign(independent=audit(name).independent)
        tables.append(table[source != table.index])
    return pd.concat(tables, ignore_index=True)


def held_out(*papers: str) -> pd.DataFrame:
    """For each recovered calculation, or those of some papers: what settles it, and what it gives.

    ``choices`` counts its departures from the paper, and ``fixed_by`` the printed numbers that
    settle them. ``tested_on`` counts the other independent results that it is offered for, leaving
    out any that the paper's equations give too. ``matched`` counts those that it gives.
    """
    rows = []
    for name in papers or PAPERS:
        for recovery in PAPERS[name].recoveries:
            covered = audit(name).query(recovery.covers)
            used = covered.query(recovery.fixed_by)
            rest = covered.drop(used.index).query("independent and verdict != 'reproduced'")
            rows.append(
                {
                    "paper": name,
                    "calculation": recovery.name,
                    "choices": len(recovery.choices),
                    "fixed_by": len(used),
                    "tested_on": len(rest),
                    "matched": rest.verdict.isin(MATCHES).sum(),
                }
            )
    return pd.DataFrame(rows)


def errors(numbers: pd.DataFrame) -> "pd.Series[float]":
    """For some of the audit's rows, the computed size less the printed, in units of the last digit.

    Rounding gives an error of at most a half, and cutting short gives one from 0 to 1.
    """
    printed = numbers.printed
    return (numbers.computed.abs() - printed.map(parse).abs()) / printed.map(last_place)
