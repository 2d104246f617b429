"""Custom, the model that is built from a reader's own numbers and functions.

What the reader gave is in ``keywords``. For each function, ``arguments`` finds what it is to be
given, ``functions`` calls it, ``survey`` looks it over, and ``doubts`` warns of what may not be
meant.

What a policy costs is in ``model``. ``stock`` and ``shortage`` say what a unit of demand causes,
``cycles`` integrates that, and ``money`` puts prices on the results. ``floor`` says how little a
range of cycle lengths can cost.

A real shop's ``terms`` come in through ``shop_keywords``. Each has a piece, which does nothing
for a model without it: ``takings`` (a selling price and credit), ``breaks``, ``production``,
``rented`` and ``limits``.
"""
