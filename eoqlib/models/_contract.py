"""All that the library asks of a model. The contributor's page has the same list, as a table."""

from abc import ABC, abstractmethod
from typing import ClassVar, TypeAlias

import numpy as np

from eoqlib._numerics import Array
from eoqlib.models._cycles import Cycles
from eoqlib.models._parameters import POSITIVE, Checked, parameter, record

Weights: TypeAlias = tuple[Array, ...]
Flows: TypeAlias = dict[str, Array]


@record
class Contract(Checked, ABC):
    """A model must write three methods. The rest has defaults.

    In a batch the parameters are arrays, with one entry for each scenario, so the methods should
    treat them element by element, as they do T and k.
    """

    horizon: float = parameter("H", "planning horizon", "time", POSITIVE)
    order_cost: float = parameter("A", "ordering cost, for each order", "money", POSITIVE)
    unit_cost: float = parameter("p", "purchase cost", "money/unit")

    @abstractmethod
    def _weights(self, cycles: Cycles) -> Weights:
        """What amounts that recur at each cycle's start are worth today; an order's comes first."""

    @abstractmethod
    def _flows(self, T: Array, k: Array, weights: Weights) -> Flows:
        """The present values of the cash flows of cycles of length T with these weights."""

    @abstractmethod
    def _lot(self, T: Array, k: Array) -> Array:
        """The units bought for the first cycle: its opening stock and its backlog."""

    #: True where the value is a profit, False where it is a cost.
    maximise: ClassVar[bool] = False
    _shortage_first: ClassVar[bool] = False  # a cycle opens short, and k is that share
    _full_last_cycle: ClassVar[bool] = False  # the last cycle is priced at k = 1
    _closing_order: ClassVar[bool] = False  # one more order, at the horizon
    _only_k: ClassVar[float | None] = None  # the one value of k, if there is no choice

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        if vars(cls).get("maximize") is True and not cls.maximise:
            raise TypeError(f"{cls.__name__} sets maximize, which has no effect. Write maximise")

    # The last two change how long an answer takes, and never the answer.

    def _floor(self, shortest: Array, longest: Array) -> Array:
        """A cost, or negated profit, that no policy with a cycle length in this range undercuts."""
        return np.full(np.shape(longest), -np.inf)

    def _load(self, n: Array) -> Array:
        """The memory that the weights of n cycles take, where a few numbers count as 1."""
        return np.ones(n.shape)
