"""Section 4.3's corrected profit under the thesis's own price index, which jumps at H₁.

Assumption 4.3.2(3) prices a cycle that starts at t with its own period's rate r, as exp(r·t).
:class:`eoqlib.StochasticInflation` compounds through the periods instead, which is our choice.
Everything else here is that model's.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoqlib._numerics import Array
from eoqlib._solver.solve import sweep
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.papers.stochastic_inflation.section_4_3 import _mgf, check_periods


@dataclass(frozen=True, kw_only=True)
class _Jumping(StochasticInflation):
    """The corrected model with a price index that jumps.

    It is private because ``simulate`` and the solver's lower bound assume a continuous index.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        t = np.linspace(0, self.horizon, 129)
        negative = self._worth(t, t)[1] < 0
        if negative.any():
            raise ValueError(
                "under the thesis's index, expected demand, weighted by price, turns negative by "
                f"time {t[negative][0]:.4g}; lower price_sensitivity, the horizon or inflation"
            )

    def _worth(self, paid: Array, wanted: Array) -> tuple[Array, Array]:
        first, second = check_periods(self)
        change = second.start * (1 - 1e-12)  # a cycle that starts at H₁ is in the second period
        index = np.where(paid < change, _mgf(first, paid), _mgf(second, paid))
        # This is E[J(paid)·J(wanted)]. Demand is wanted no later than it is paid for.
        product = np.select(
            [paid < change, wanted < change],
            [_mgf(first, paid + wanted), index * _mgf(first, wanted)],
            _mgf(second, paid + wanted),
        )
        discount = np.exp(-self.discount_rate * paid)
        return discount * index, discount * (self.base_demand * index - self._bp * product)


def _jumping(model: StochasticInflation) -> _Jumping:
    check_periods(model)
    return _Jumping(**vars(model))


def profit(model: StochasticInflation, n: int, k: float) -> float:
    """Evaluate a policy's expected profit under the thesis's index, like ``model.value``.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with two :class:`~eoqlib.Regime` periods of inflation.
    n : int
        The number of cycles.
    k : float
        The share of each cycle with stock.

    Returns
    -------
    float
        The present value of the expected profit.

    Raises
    ------
    ValueError
        If the model does not have two periods of inflation, or if expected demand, weighted by
        price, turns negative under this index.

    Examples
    --------
    >>> round(profit(eoqlib.example("stochastic-inflation-4.3.1"), n=148, k=0.0896 / 0.141))
    4980597
    """
    return _jumping(model).value(n, k)


def table(model: StochasticInflation, n: Iterable[int] = range(1, 301)) -> pd.DataFrame:
    """Maximise the expected profit under the thesis's index over k, for each number of cycles.

    Parameters
    ----------
    model : StochasticInflation
        The parameters, with two :class:`~eoqlib.Regime` periods of inflation.
    n : iterable of int, default 1 to 300
        The numbers of cycles to tabulate.

    Returns
    -------
    pandas.DataFrame
        The same columns as :func:`eoqlib.sweep`.

    Raises
    ------
    ValueError
        If the model does not have two periods of inflation, or if expected demand, weighted by
        price, turns negative under this index.

    Examples
    --------
    >>> model = eoqlib.example("stochastic-inflation-4.3.1")
    >>> table(model, [148]).k.round(3).tolist()
    [0.634]
    """
    return sweep(_jumping(model), n)
