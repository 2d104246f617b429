"""Custom, the model that is built from a reader's own numbers and functions.

In the order in which they are used: ``arguments`` finds what each function is to be given,
``functions`` calls it, ``survey`` looks it over, and ``doubts`` warns of what may not be meant.
``stock`` and ``shortage`` say what a unit of demand causes, and ``cycles`` integrates that.
``model`` puts prices on the results.
"""
