"""The keywords that describe a real shop, and the combinations of them that are refused."""

from collections.abc import Mapping
from typing import NamedTuple

#: A lot or an age that misses a break or a limit by less than this share is taken to be on it.
ROUNDING = 1e-9


class Terms(NamedTuple):
    """Custom's keywords of the same names. At these defaults they do nothing."""

    price: float | None = None
    credit_period: float = 0.0
    interest_earned: float = 0.0
    interest_charged: float = 0.0
    price_breaks: Mapping[float, float] | None = None
    incremental: bool = False
    carrying_rate: float = 0.0
    production_rate: float | None = None
    own_capacity: float | None = None
    rented_holding_cost: object = None
    rented_deterioration_rate: object = None
    shelf_life: float | None = None
    min_order: float | None = None
    max_order: float | None = None

    @property
    def given(self) -> list[str]:
        """The names of those that are not at their defaults."""
        return [name for name, x in self._asdict().items() if x != self._field_defaults[name]]


_CREDIT = ["credit_period", "interest_earned", "interest_charged"]
_NOT_WITH = {
    "production_rate": ["backlog_fraction", *_CREDIT, "price_breaks", "own_capacity"],
    "own_capacity": ["stock_sensitivity"],
}


def refuse_unsupported(given: set[str]) -> None:
    """``given`` has the names of all the keywords that a model uses."""
    for name, others in _NOT_WITH.items():
        for other in others:
            if name in given and other in given:
                raise ValueError(
                    f"{name} together with {other} is not supported. Leave one of them out"
                )
