"""Tests of the audit itself: how often a match comes by chance, or from overfitting.

``wrong_parameters`` and ``shuffled`` are negative controls, that is, audits that ought to fail.
"""

import numpy as np
import pandas as pd

from eoqlib.models._base import Model
from eoqlib.papers import PAPERS
from eoqlib.papers._audit import audit, judged, recomputed
from eoqlib.papers._verdicts import MATCHES, last_place, parse


def wrong_parameters() -> pd.DataFrame:
    """Audit the papers with deliberately wrong parameters.

    The order and holding costs are 1.3 times the stated ones, and the shortage costs are the stated
    ones divided by 1.3.

    Returns
    -------
    pandas.DataFrame
        The first eight columns of :func:`eoqlib.audit`, and ``independent``.

    Examples
    --------
    >>> control = wrong_parameters().query("paper == 'rajoria' and column == 'TC'")
    >>> int((control.verdict == "reproduced").sum())
    0
    """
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
    """Audit the papers after moving each printed number at random to another row of its column.

    A number that is alone in its column cannot move, and is left out.

    Parameters
    ----------
    seed : int, default 0
        The seed of the random permutations.

    Returns
    -------
    pandas.DataFrame
        The first eight columns of :func:`eoqlib.audit`, and ``independent``.

    Examples
    --------
    >>> control = shuffled().query("paper == 'rajoria' and column == 'TC'")
    >>> int((control.verdict == "reproduced").sum())
    0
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
    """Count how many results each recovered calculation gives that it was not fitted to.

    Parameters
    ----------
    *papers : str
        The papers' names, as :func:`eoqlib.audit` takes them. By default, all five are used.

    Returns
    -------
    pandas.DataFrame
        One row for each ``paper`` and ``calculation``. ``choices`` counts its departures from the
        paper, and ``fixed_by`` the printed numbers that settle them. ``tested_on`` counts the other
        independent results that it is offered for, leaving out any that the paper's equations give
        too. ``matched`` counts those of them that it gives.

    Examples
    --------
    >>> held_out("uthayakumar-geetha")[["choices", "tested_on", "matched"]]
       choices  tested_on  matched
    0        2        190      181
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
    """Measure the errors of some of the audit's rows, in units of the last printed digit.

    Parameters
    ----------
    numbers : pandas.DataFrame
        Rows of :func:`eoqlib.audit`.

    Returns
    -------
    pandas.Series
        The magnitude of each computed number less that of the printed one. Rounding gives an error
        of at most a half, and truncation gives one from 0 to 1.

    Examples
    --------
    >>> numbers = eoqlib.audit("rajoria").query("table == 'Example' and column == 'T'")
    >>> errors(numbers).round(2).tolist()
    [-0.44]
    """
    printed = numbers.printed
    return (numbers.computed.abs() - printed.map(parse).abs()) / printed.map(last_place)
