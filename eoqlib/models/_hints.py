"""What to tell a reader who gives a name that a model does not have."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher

# Our names, and what other books call the same thing.
_ALSO_CALLED = {
    "net_discount_rate": ["discount_rate", "discount"],
    "unit_cost": ["purchase_cost", "purchase_price"],
    "order_cost": ["ordering_cost", "setup_cost", "fixed_cost"],
    "deterioration_rate": ["deterioration", "decay_rate", "spoilage_rate"],
    "shortage_cost": ["backorder_cost", "backlog_cost"],
    "holding_cost": ["carrying_cost"],
}

# Each entry is some names that readers try, and what to do instead.
_NOT_MODELLED = [
    (
        ["lead_time", "delivery_time", "delivery_lag"],
        "A lead time is not modelled. A fixed one changes no cost, so solve without it, and place "
        "each order that long before its delivery.",
    ),
    (
        ["pack_size", "case_size", "batch_size", "order_multiple"],
        "Pack sizes are not modelled. Solve without them, and round each lot to whole packs.",
    ),
    (
        ["demand_sd", "demand_std", "demand_variance", "safety_stock", "service_level"],
        "Random demand is not modelled. Use its mean here, and see the library stockpyl for "
        "safety stock.",
    ),
    (
        ["initial_stock", "initial_inventory", "opening_stock"],
        "A plan starts and ends with no stock. Start it on the date when your stock runs out.",
    ),
]

#: Custom's terms, and other names that readers try for them. Each term's declaration adds it.
IN_CUSTOM: dict[str, Sequence[str]] = {}
_OF_A_POLICY = ["n", "k", "max_orders", "min_orders"]
_RATES = ["inflation", "inflation_rate", "interest_rate"]
_CAPACITY = (
    "eoqlib.Custom has max_order, for the greatest lot, and own_capacity, for the inventory beyond "
    "which a second warehouse is rented."
)


def hint(name: str, symbols: Mapping[str, str]) -> str:
    """Return advice on an unknown name, or "". ``symbols`` maps known names to their symbols."""
    for ours, symbol in symbols.items():
        if symbol and _spelt(symbol) == _spelt(name):
            return f"The paper's {symbol} is called {ours!r} here."
    if name in _OF_A_POLICY:
        return "A policy is not part of a model. Give n or k to solve, or a range of n to sweep."
    if near := misspelling_of(name, symbols):
        return f"Did you mean {near!r}?"
    for ours, others in _ALSO_CALLED.items():
        if ours in symbols and misspelling_of(name, others):
            return f"Did you mean {ours!r}?"
    for keyword, synonyms in IN_CUSTOM.items():
        if misspelling_of(name, [keyword, *synonyms]):
            is_here = keyword in symbols
            return f"Use {keyword!r}." if is_here else f"eoqlib.Custom has that, as {keyword!r}."
    if name in _RATES and "net_discount_rate" in symbols:
        return "This model takes net_discount_rate, which is the discount rate less inflation."
    if name == "capacity":
        return _CAPACITY
    return next((advice for names, advice in _NOT_MODELLED if misspelling_of(name, names)), "")


def misspelling_of(name: str, known: Iterable[str]) -> str:
    """Return the known name that is one typing error away, or "".

    That is a wrong letter, two letters swapped, or up to two left out or added. Names that are
    merely alike, such as storage_cost and shortage_cost, mean different things.
    """

    def unshared_letters(other: str) -> int:
        blocks = SequenceMatcher(None, name.lower(), other.lower()).get_matching_blocks()
        return len(name) + len(other) - 2 * sum(block.size for block in blocks)

    nearest = min(known, key=unshared_letters, default="")
    return nearest if unshared_letters(nearest) <= min(2, len(name) // 2) else ""


def _spelt(symbol: str) -> str:
    """Normalise a symbol's spelling: θ is theta, c₁₁ is c11, t_d is td."""
    plain = unicodedata.normalize("NFKC", symbol).replace("_", "")
    return "".join(c if c.isascii() else unicodedata.name(c, c).split()[-1].lower() for c in plain)
