"""Custom, the model that is built from a reader's own numbers and functions.

In the order in which they are used: ``arguments`` finds what each function is to be given,
``functions`` calls it, ``survey`` looks it over, and ``doubts`` warns of what may not be meant.
``stock`` and ``shortage`` say what a unit of demand causes, and ``cycles`` integrates that.
``money`` puts prices on the results, and ``model`` is what the reader sees.

A real shop's ``terms`` each have a piece, which does nothing for a model without them:
``takings`` (a selling price and credit), ``breaks``, ``production``, ``rented`` and ``limits``.
"""
