"""Input that Custom can price, but that may not say what the reader meant.

The warnings quote none of the model's numbers, so that Python shows each only once in a loop.
"""

from collections.abc import Iterator
from typing import Any

from eoqlib._custom.arguments import VARIABLES, Argument, Offer, Source, read_from_outside
from eoqlib._custom.functions import Function, how_to_read_a_table
from eoqlib._custom.survey import Survey
from eoqlib._custom.terms import Terms
from eoqlib.models._names import misspelling_of

_UNITS_OF_TIME = ["hour", "day", "week", "month", "year"]
_SPOILING = ["deterioration_rate", "rented_deterioration_rate"]
#: A keyword has an effect only if, from each of its lists, some other keyword is in use.
_NEEDS = {
    "backlog_fraction": [["shortage_cost"]],
    "lost_sale_cost": [["shortage_cost"], ["backlog_fraction"]],
    "fresh_time": [_SPOILING],
    "disposal_cost": [_SPOILING],
    "credit_period": [["interest_earned", "interest_charged"]],
    "interest_earned": [["credit_period"], ["price", "unit_cost"]],
    "interest_charged": [["unit_cost"]],
    "carrying_rate": [["unit_cost"]],
    "incremental": [["price_breaks"]],
    "rented_holding_cost": [["own_capacity"]],
    "rented_deterioration_rate": [["own_capacity"]],
}
#: The value at which a keyword is not in use, where that is not 0.
_OFF = {"shortage_cost": None, "backlog_fraction": 1.0, **Terms._field_defaults}


def warnings(survey: Survey, offer: Offer, written: frozenset[str]) -> Iterator[str]:
    """What to tell a reader who has just made a model with these functions and numbers.

    ``written`` has the names that the reader gave to Custom, or to ``replace``. A number with no
    effect is mentioned only where it is written, and not in every later copy.
    """
    functions = survey.functions
    if survey.is_nearly_zero.get("demand"):
        yield (
            "demand is 0 nearly everywhere. If it looks time up in a table, it finds nothing "
            f"between the entries. {how_to_read_a_table('demand', functions['demand'].uses[0])}"
        )
    period, rate = (offer.keywords.get(name) or 0 for name in ("credit_period", "interest_earned"))
    if written & {"credit_period", "interest_earned"} and period * rate > 0.5:
        yield (
            "takings would earn more than half their value within the credit_period. Check that "
            "it and interest_earned use the same unit of time, and that the rate is 0.07, not 7"
        )
    explained: set[str] = set()  # names that have had a warning, and need no second one
    for function in functions.values():
        others = [other for other in functions.values() if other is not function]
        doubts = {a.name: _clash(a, function, others, offer) for a in function.arguments}
        doubts = {name: message for name, message in doubts.items() if message}
        doubts |= _numbers_read_from_outside(function, offer)
        yield from doubts.values()
        yield from _may_mean_time(function, [a for a in function.arguments if a.name not in doubts])
        yield from _keywords_left_at_zero(function, written)
        explained |= doubts.keys()
    arguments = [argument for function in functions.values() for argument in function.arguments]
    taken = {a.name for a in arguments if a.source in (Source.PARAMETERS, Source.KEYWORD)}

    for name in offer.parameters:
        if name not in taken | explained and written & {name, "parameters"}:
            near = misspelling_of(name, [a.name for a in arguments if a.name != name])
            advice = f"Make it an argument of a function, as in lambda t, {name}: ..."
            yield (
                f"{name!r} in parameters has no effect, because no function takes it from there. "
                + (f"Did you mean {near!r}?" if near else advice)
            )
    yield from _keywords_with_no_effect(offer, written, taken)


def _keywords_with_no_effect(
    offer: Offer, written: frozenset[str], taken: set[str]
) -> Iterator[str]:
    """``taken`` has the names that some function asks for, which gives them an effect."""
    # A number that is written out is meant, as when a loop over rates of spoiling starts at 0.
    meant = {name for name in written if offer.keywords.get(name) is not None}
    for name, needed in _NEEDS.items():
        if _is_off(name, offer) or name in taken:
            continue
        missing = [
            either
            for either in needed
            if all(_is_off(other, offer) and other not in meant for other in either)
        ]
        concerned = {name}.union(*missing)
        if missing and concerned & written:
            yield f"{name} has no effect without {' and '.join(map(' or '.join, missing))}"


def _keywords_left_at_zero(function: Function, written: frozenset[str]) -> Iterator[str]:
    """A new function may ask for a keyword that the reader has forgotten to give."""
    for argument in function.arguments:
        is_zero = argument.source is Source.KEYWORD and argument.value == 0
        if is_zero and function.name in written and argument.name not in written:
            yield (
                f"{function.name} takes the model's {argument.name}, which is 0 since it was not "
                "given. Give it, even if you mean 0"
            )


def _is_off(name: str, offer: Offer) -> bool:
    value = offer.keywords.get(name)  # a subclass may have made the name a plain attribute
    return not callable(value) and value == _OFF.get(name, 0)


def _numbers_read_from_outside(function: Function, offer: Offer) -> dict[str, str]:
    outside = read_from_outside(function.given) if callable(function.given) else {}
    return {
        name: f"{function.name} reads a variable {name} from outside itself, so it does not follow "
        f"the model's {name}. To make it follow, add {name} to its arguments, and pass it on to "
        "any helper that reads it"
        for name, x in outside.items()
        if name in offer.parameters
        or (type(offer.in_play.get(name)) is float and offer.keywords[name] != x)
    }


def _clash(argument: Argument, function: Function, others: list[Function], offer: Offer) -> str:
    """A warning if an argument has a value of its own and a name that the model also uses."""
    name, source = argument.name, argument.source
    if not (argument.has_number_as_default or argument.default is None):
        return ""  # it has no value, or one such as a table, which no number can stand for
    its = f"{function.name}'s argument {name}"
    if argument.is_bound:
        own, remedy = f"the {argument.default} from functools.partial", "leave it out of partial"
    else:
        own, remedy = f"its default of {argument.default}", "remove the default"
    choice = f"If the two are the same thing, {remedy}. If not, rename the argument"

    if source is Source.VARIABLE:
        return (
            f"{its} is given {VARIABLES[name]}, and not {own}. {choice}"
            if argument.is_bound
            else ""
        )
    if source is Source.PARAMETERS:
        if argument.is_bound:
            return f"{its} is given the value in parameters, and not {own}. {choice}"
        # Overriding a default is what parameters is for, unless two functions disagree on it.
        rivals = [other.name for other in others if _differs(other, argument)]
        if rivals and argument.has_number_as_default:
            return (
                f"{its} is given the value in parameters, which {rivals[0]} also takes, and not "
                f"{own}. {choice}"
            )
        return ""
    if name in offer.in_play:
        is_number = type(offer.keywords[name]) is float
        advice = choice if is_number else "Rename the argument"
        return f"{its} keeps {own}, and is not given the model's {name}. {advice}"
    near = misspelling_of(name, offer.in_play)
    if near and near not in name:  # demand0 is a name of its own
        return f"{its} keeps {own}. If you meant the model's {near}, spell it so and {remedy}"
    return ""


def _differs(other: Function, argument: Argument) -> bool:
    """Whether another function takes the same name from parameters, with another default."""

    def default(a: Argument) -> Any:
        return a.default if a.has_number_as_default else None

    return any(
        a.name == argument.name and a.source is argument.source and default(a) != argument.default
        for a in other.arguments
    )


def _looks_like_a_date(argument: Argument) -> bool:
    """day=0 does, but year=365 is more likely to be a length of time."""
    is_zero = argument.has_number_as_default and argument.default == 0
    return argument.name in ("time", "date") or (argument.name in _UNITS_OF_TIME and is_zero)


def _may_mean_time(function: Function, arguments: list[Argument]) -> Iterator[str]:
    """One warning for those of these arguments that keep a default, but may be meant to vary."""
    fixed = [a for a in arguments if a.source is Source.DEFAULT]
    is_undated = "t" not in function.uses
    suspects = [a for a in fixed if a.name in VARIABLES or (is_undated and _looks_like_a_date(a))]
    if not suspects and not function.uses:
        # It is constant. If it starts with a default, as lambda x=0 does, any of them may be time.
        numbers = [a for a in fixed if a.has_number_as_default or a.default is None]
        suspects = numbers if numbers and numbers[0] is function.arguments[0] else []
    if not suspects:
        return
    names = " and ".join(a.name for a in suspects)
    if len(suspects) == 1:
        fact = f"argument {names} always keeps its default of {suspects[0].default}. If it"
    else:
        fact = f"arguments {names} always keep their defaults. If one of them"
    ways = (f"{variable} for {VARIABLES[variable]}" for variable in function.kind.variables)
    yield f"{function.name}'s {fact} should vary, name it {', or '.join(ways)}"
