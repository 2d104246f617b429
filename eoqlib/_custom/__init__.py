"""Custom, the model that is built from a reader's own numbers and functions.

The input: ``keywords`` and ``terms`` declare and check it. For each function, ``arguments`` finds
where its arguments come from, ``functions`` calls it, and ``sampling`` finds its discontinuities.
``input_warnings`` points out input that is valid but may not be meant.

The objective: ``inventory`` solves the inventory equation in each cycle, ``warehouses`` has its
EOQ, EPQ and two-warehouse forms, and ``cash_flows`` puts prices on the amounts. ``lower_bound``
bounds the result, and ``model`` gives all of it to the solvers.
"""
