"""Five models of ordering stock under inflation, and an audit of the papers behind them."""

from eoqlib._audit import audit
from eoqlib._classic import ClassicSolution, classic_eoq
from eoqlib._examples import example
from eoqlib._inflation import Normal, Regime, Uniform
from eoqlib._schedule import Schedule, free_schedule
from eoqlib._sensitivity import sensitivity
from eoqlib._simulation.run import Simulation, simulate
from eoqlib._solve import Solution, solve, solve_all, sweep
from eoqlib.models._base import Model
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.models.rajoria import Rajoria
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha

__all__ = [
    "ClassicSolution",
    "MehtaShah",
    "Model",
    "Normal",
    "Rajoria",
    "Regime",
    "RoyChaudhuri",
    "Schedule",
    "Simulation",
    "Solution",
    "StochasticInflation",
    "Uniform",
    "UthayakumarGeetha",
    "audit",
    "classic_eoq",
    "example",
    "free_schedule",
    "sensitivity",
    "simulate",
    "solve",
    "solve_all",
    "sweep",
]
