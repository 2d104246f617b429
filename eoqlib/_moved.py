"""Keep the private modules of earlier versions importable from where they were.

Models written for version 0.1.0 import from some of them, and pickles name the others.
"""

import sys
from importlib import import_module

from eoqlib._custom import functions
from eoqlib._solver.sensitivity import Scaled

_NOW_IN = {
    "_classic": "_solver.classic",
    "_examples": "models._examples",
    "_inflation": "models._inflation",
    "_integrals": "models._integrals",
    "_parameters": "models._parameters",
    "_schedule": "_solver.schedule",
    "_solve": "_solver.solve",
    "models._functions": "_custom.functions",
    "models._supplied": "models._inflation",
    "models.custom": "_custom.model",
    "papers._independence": "papers._paper",
}
vars(functions)["Scaled"] = Scaled

for old, new in _NOW_IN.items():
    module = sys.modules[f"eoqlib.{old}"] = import_module(f"eoqlib.{new}")
    package, _, name = f"eoqlib.{old}".rpartition(".")
    setattr(import_module(package), name, module)
