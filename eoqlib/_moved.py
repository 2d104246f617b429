"""Keep the private modules of earlier versions importable from where they were.

A model written for one of them had to import from these, and pickled results name them.
"""

import sys
from importlib import import_module

_NOW_IN = {
    # Version 0.1.0
    "_audit": "papers._audit",
    "_batch": "_solver.batch",
    "_classic": "_solver.classic",
    "_examples": "models._examples",
    "_inflation": "models._inflation",
    "_integrals": "models._integrals",
    "_minimise": "_numerics.minimise",
    "_parameters": "models._parameters",
    "_schedule": "_solver.schedule",
    "_search": "_solver.search",
    "_sensitivity": "_solver.sensitivity",
    "_solve": "_solver.solve",
    "_verdicts": "papers._verdicts",
    # Version 0.2.0
    "_solver.minimise": "_numerics.minimise",
    "models._floors": "_solver.floors",
    "models._functions": "_custom.functions",
    "models.custom": "_custom.model",
}

for old, new in _NOW_IN.items():
    module = sys.modules[f"eoqlib.{old}"] = import_module(f"eoqlib.{new}")
    package, _, name = f"eoqlib.{old}".rpartition(".")
    setattr(import_module(package), name, module)
