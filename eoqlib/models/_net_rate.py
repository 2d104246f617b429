"""What the two models with one net discount rate and lost sales have in common."""

from typing import ClassVar

from eoqlib.models._base import RATE, Model, Weights
from eoqlib.models._contract import SteadyState
from eoqlib.models._cycles import Cycles
from eoqlib.models._parameters import ANY, parameter, record


@record
class NetRateModel(Model):
    """Every cycle is a copy of the first, and a closing order fills the last backlog."""

    net_discount_rate: float = parameter("R", "discount rate net of inflation", RATE, ANY)

    _closing_order: ClassVar[bool] = True

    def _weights(self, cycles: Cycles) -> Weights:
        return (cycles.discounted(self.net_discount_rate),)

    def _steady_state(self) -> SteadyState:
        return SteadyState(self.net_discount_rate, up_to=lambda length: self)
