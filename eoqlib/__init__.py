"""Inventory (EOQ) models under inflation, your own too, and an audit of five papers."""

from eoqlib import _moved  # noqa: F401
from eoqlib._custom.model import Custom
from eoqlib._simulation.run import Simulation, simulate
from eoqlib._solver.choose import Choice, choose
from eoqlib._solver.classic import ClassicSolution, classic_eoq
from eoqlib._solver.plan_orders import OrderPlan, plan_orders
from eoqlib._solver.schedule import Schedule, free_schedule
from eoqlib._solver.sensitivity import sensitivity
from eoqlib._solver.solve import Solution, solve, solve_all, sweep
from eoqlib._solver.steady import SteadySolution, solve_steady
from eoqlib.models._base import Model
from eoqlib.models._examples import example
from eoqlib.models._inflation import Normal, Regime, Uniform
from eoqlib.models.mehta_shah import MehtaShah
from eoqlib.models.rajoria import Rajoria
from eoqlib.models.roy_chaudhuri import RoyChaudhuri
from eoqlib.models.stochastic_inflation import StochasticInflation
from eoqlib.models.uthayakumar_geetha import UthayakumarGeetha
from eoqlib.papers._audit import audit
from eoqlib.papers._check import TableCheck, check_table

__version__ = "0.4.0"

__all__ = [
    "Choice",
    "ClassicSolution",
    "Custom",
    "MehtaShah",
    "Model",
    "Normal",
    "OrderPlan",
    "Rajoria",
    "Regime",
    "RoyChaudhuri",
    "Schedule",
    "Simulation",
    "Solution",
    "SteadySolution",
    "StochasticInflation",
    "TableCheck",
    "Uniform",
    "UthayakumarGeetha",
    "audit",
    "check_table",
    "choose",
    "classic_eoq",
    "example",
    "free_schedule",
    "plan_orders",
    "sensitivity",
    "simulate",
    "solve",
    "solve_all",
    "solve_steady",
    "sweep",
]
