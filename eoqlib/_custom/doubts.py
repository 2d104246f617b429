"""Input that Custom can price, but that may not say what the reader meant."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from eoqlib._custom.arguments import VARIABLES, Argument, Offer, Source, read_from_outside
from eoqlib._custom.functions import Function
from eoqlib._custom.terms import Terms
from eoqlib.models._names import misspelling_of

#: A keyword, and the others that must be given if it is to have any effect.
_NEEDS = {
    "backlog_fraction": ["shortage_cost"],
    "lost_sale_cost": ["shortage_cost", "backlog_fraction"],
    "fresh_time": ["deterioration_rate"],
    "disposal_cost": ["deterioration_rate"],
    "credit_period": ["interest_earned or interest_charged"],
    "interest_earned": ["credit_period", "price or unit_cost"],
    "interest_charged": ["unit_cost"],
    "carrying_rate": ["unit_cost"],
    "incremental": ["price_breaks"],
    "rented_holding_cost": ["own_capacity"],
    "rented_deterioration_rate": ["own_capacity"],
}


class Doubt(NamedTuple):
    """A warning, and the names whose replacement is a reason to give it again."""

    about: set[str]
    message: str


class Call(NamedTuple):
    """How a model came to be: the names that the reader wrote, and whether in ``replace``."""

    named: frozenset[str]
    is_replace: bool


def warnings(functions: Mapping[str, Function], offer: Offer, call: Call) -> list[str]:
    """What to tell a reader who has just made a model with these functions and numbers."""
    doubts = list(_numbers_with_no_effect(functions, offer, call))
    for function in functions.values():
        doubts += _numbers_read_from_outside(function, offer, call)
        others = [other for other in functions.values() if other is not function]
        for argument in function.arguments:
            if message := _unclear_argument(argument, function, others, offer):
                doubts.append(Doubt({function.name, argument.name}, message))
    return [d.message for d in doubts if not call.is_replace or d.about & call.named]


def _numbers_with_no_effect(
    functions: Mapping[str, Function], offer: Offer, call: Call
) -> Iterator[Doubt]:
    arguments = [argument for function in functions.values() for argument in function.arguments]
    taken = {a.name for a in arguments if a.source in (Source.PARAMETERS, Source.KEYWORD)}
    for name in offer.parameters:
        if name not in taken:
            near = misspelling_of(name, [a.name for a in arguments if a.name != name])
            advice = f"Make it an argument of a function, as in lambda t, {name}: ..."
            yield Doubt(
                {name},
                f"{name!r} in parameters has no effect, because no function takes it from there. "
                + (f"Did you mean {near!r}?" if near else advice),
            )
    # A number that the reader wrote is meant, as when a loop over rates of spoiling starts at 0.
    absent = offer.left_out - (call.named & offer.keywords.keys())
    if "rented_deterioration_rate" not in absent:  # then some stock does spoil
        absent -= {"deterioration_rate"}
    for name, needed in _NEEDS.items():
        missing = [other for other in needed if absent.issuperset(other.split(" or "))]
        if missing and name not in offer.left_out | taken:
            yield Doubt({name}, f"{name} has no effect without {' and '.join(missing)}")


def _numbers_read_from_outside(function: Function, offer: Offer, call: Call) -> Iterator[Doubt]:
    if not callable(function.given):
        return
    for name in sorted(read_from_outside(function.given) & {*offer.parameters, *offer.keywords}):
        message = (
            f"{function.name} reads a variable {name} from outside itself, so it does not follow "
            f"the model's {name}. To make it follow, add {name} to its arguments"
        )
        if name in offer.parameters:
            yield Doubt({function.name, name}, message)
        elif call.is_replace:  # until a keyword is replaced, the two are likely to agree
            yield Doubt({name}, message)


def _unclear_argument(
    argument: Argument, function: Function, others: list[Function], offer: Offer
) -> str:
    name, source = argument.name, argument.source
    its = f"{function.name}'s argument {name}"
    if source is Source.PARTIAL and name in offer.parameters:
        return (
            f"{its} keeps the value that functools.partial gave it, and not the one in "
            "parameters. Give it in one place only"
        )
    if source is Source.PARAMETERS and argument.has_number_as_default:
        # Two functions that agree on a default mean the same thing by the name.
        rivals = [other.name for other in others if _differs(other, argument)]
        if rivals:
            return (
                f"{its} is given the value in parameters, which {rivals[0]} also takes, and not "
                f"its default of {argument.default}. If the two are different things, rename one. "
                "If they are the same, remove the default"
            )
    has_two_values = argument.has_number_as_default and name in offer.keywords
    if has_two_values and offer.keywords[name] != argument.default:
        if source is Source.KEYWORD:
            return (
                f"{its} is given the model's {name}, and not its default of {argument.default}. "
                "Remove the default, or rename the argument if it means something else"
            )
        if source is Source.DEFAULT and name not in Terms._fields:
            return (
                f"{its} keeps its default of {argument.default}, though the model's {name} is "
                f"{offer.keywords[name]:g}. Give the model that {name}, or rename the argument"
            )
    if source is Source.DEFAULT and _may_mean_time(argument, function):
        names = (f"{variable} for {VARIABLES[variable]}" for variable in function.kind.variables)
        return (
            f"{its} always keeps its default of {argument.default}. If it should vary, name it "
            + ", or ".join(names)
        )
    return ""


def _differs(other: Function, argument: Argument) -> bool:
    """Whether another function takes the same name from parameters, with another default."""

    def default(a: Argument) -> Any:
        return a.default if a.has_number_as_default else None

    return any(
        a.name == argument.name and a.source is argument.source and default(a) != argument.default
        for a in other.arguments
    )


def _may_mean_time(argument: Argument, function: Function) -> bool:
    if argument.name in VARIABLES or (argument.name == "time" and "t" not in function.uses):
        return True
    is_first_of_a_constant = not function.uses and argument is function.arguments[0]
    return is_first_of_a_constant and (argument.has_number_as_default or argument.default is None)
