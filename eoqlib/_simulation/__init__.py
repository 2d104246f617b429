"""Simulation: a second route to a policy's value, which shares no cost formula with the models.

``rules`` and ``custom`` restate each model's assumptions as rates. ``dynamics`` integrates the
inventory equation under them, ``ledger`` books the cash flows, and ``run`` puts those in order.
"""
