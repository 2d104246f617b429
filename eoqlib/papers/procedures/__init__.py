"""Each paper's own way of finding its optimum, run as published. There is a module for each.

Every module's ``run(model)`` returns an :class:`Outcome`. Where a paper leaves a step open, the
docstring says what we chose. To solve a problem of your own, use :func:`eoqlib.solve`.
"""

from eoqlib.papers.procedures._outcome import Outcome

__all__ = ["Outcome"]
