"""Subclasses of Custom that use the name of one of the shop's terms for something of their own.

Version 0.2.0 had no such keywords, so a subclass was free to have a ``price`` or a ``shelf_life``.
It keeps the name, and goes without the keyword.
"""

from dataclasses import make_dataclass
from inspect import isfunction
from typing import Any, ClassVar

from eoqlib import _messages
from eoqlib._custom.terms import Terms

_BETWEEN = "CustomWithFewerKeywords"


def inherited_terms(kind: Any, base: Any) -> list[str]:
    """The terms that are still the keywords which ``base`` declared."""
    fields, original = kind.__dataclass_fields__, base.__dataclass_fields__
    return [name for name in Terms._fields if fields[name] is original[name]]


def give_up_names(kind: Any, base: Any) -> None:
    """Remove the keywords whose names a new subclass uses, or __init__ would overwrite them."""
    if kind.__name__ == _BETWEEN or "__dataclass_fields__" in vars(kind):
        return  # the class below, or the copy of a class that dataclass(slots=True) makes
    names = [name for name in inherited_terms(kind, base) if _defines(kind, base, name)]
    if not names:
        return
    # A dataclass in which they are not fields goes between the subclass and its parents.
    not_fields = [(name, ClassVar) for name in names]
    between = make_dataclass(_BETWEEN, not_fields, bases=kind.__bases__, frozen=True, kw_only=True)
    kind.__bases__ = (between,)
    for name in names:
        _messages.warn(
            f"{kind.__name__} defines its own {name}, so Custom's keyword {name} is not at work in "
            "it. If you meant the keyword, give it when you make the model. If not, rename yours"
        )


def _defines(kind: Any, base: Any, name: str) -> bool:
    """As an attribute, a property or a method, or by object.__setattr__ as a model is made."""
    if next(parent for parent in kind.__mro__ if name in vars(parent)) is not base:
        return True
    methods = filter(isfunction, [vars(kind).get("__init__"), kind.__post_init__])
    codes = [method.__code__ for method in methods]
    return any("__setattr__" in code.co_names and name in code.co_consts for code in codes)
