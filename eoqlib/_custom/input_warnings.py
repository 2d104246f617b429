"""Warnings about input that is valid, but that may not say what the reader meant.

The warnings quote none of the model's numbers, so that Python shows each only once in a loop.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from eoqlib._custom.arguments import VARIABLES, Argument, Namespace, Source, read_from_outside
from eoqlib._custom.functions import Function, how_to_read_a_table
from eoqlib._custom.sampling import SampledFunctions
from eoqlib._custom.terms import Keyword
from eoqlib.models._contract import TOLERANCE
from eoqlib.models._parameters import misspelling_of

_UNITS_OF_TIME = ["hour", "day", "week", "month", "year"]


def input_warnings(
    sampled: SampledFunctions,
    namespace: Namespace,
    declarations: Mapping[str, Keyword],
    written: frozenset[str],
) -> Iterator[str]:
    """Yield the warnings for a model that has just been made from these functions and numbers.

    ``written`` has the names that the reader gave to Custom, or to ``replace``. A number with no
    effect is mentioned only where it is written, and not in every later copy.
    """
    functions = sampled.functions
    if sampled.is_nearly_zero.get("demand"):
        yield (
            "demand is 0 nearly everywhere. If it looks time up in a table, it finds nothing "
            f"between the entries. {how_to_read_a_table('demand', functions['demand'].uses[0])}"
        )
    period, rate = (
        namespace.keywords.get(name) or 0 for name in ("credit_period", "interest_earned")
    )
    if written & {"credit_period", "interest_earned"} and period * rate > 0.5:
        yield (
            "revenue would earn more than half its value within the credit_period. Check that "
            "it and interest_earned use the same unit of time, and that the rate is 0.07, not 7"
        )
    breaks, most = (namespace.in_use.get(name) for name in ("price_breaks", "max_order"))
    if (
        written & {"price_breaks", "max_order"}
        and breaks
        and most
        and max(breaks) > most * (1 + TOLERANCE)
    ):
        yield "a break in price_breaks has no effect, because max_order puts it out of reach"
    explained: set[str] = set()  # names that have had a warning, and need no second one
    for function in functions.values():
        others = [other for other in functions.values() if other is not function]
        by_argument = {
            a.name: _name_conflict(a, function, others, namespace) for a in function.arguments
        }
        by_argument = {name: message for name, message in by_argument.items() if message}
        by_argument |= _numbers_read_from_outside(function, namespace)
        yield from by_argument.values()
        yield from _may_mean_time(
            function, [a for a in function.arguments if a.name not in by_argument]
        )
        yield from _keywords_left_at_zero(function, written)
        explained |= by_argument.keys()
    arguments = [argument for function in functions.values() for argument in function.arguments]
    taken = {a.name for a in arguments if a.source in (Source.PARAMETERS, Source.KEYWORD)}

    for name in namespace.parameters:
        if name not in taken | explained and written & {name, "parameters"}:
            near = misspelling_of(name, [a.name for a in arguments if a.name != name])
            advice = f"Make it an argument of a function, as in lambda t, {name}: ..."
            yield (
                f"{name!r} in parameters has no effect, because no function takes it from there. "
                + (f"Did you mean {near!r}?" if near else advice)
            )
    yield from _keywords_with_no_effect(namespace, declarations, written, taken)


def _keywords_with_no_effect(
    namespace: Namespace,
    declarations: Mapping[str, Keyword],
    written: frozenset[str],
    taken: set[str],
) -> Iterator[str]:
    """``taken`` has the names that some function asks for, which gives them an effect."""

    def is_off(name: str) -> bool:
        value = namespace.keywords.get(name)  # a subclass may have made the name a plain attribute
        off = declarations[name].default if name in declarations else 0
        return not callable(value) and value == off

    # A number that is written out is meant, as when a loop over deterioration rates starts at 0.
    meant = {name for name in written if namespace.keywords.get(name) is not None}
    for name, declaration in declarations.items():
        if is_off(name) or name in taken:
            continue
        missing = [
            need
            for need in declaration.needs
            if all(is_off(other) and other not in meant for other in need.split(" or "))
        ]
        concerned = {name}.union(*(need.split(" or ") for need in missing))
        if missing and concerned & written:
            yield f"{name} has no effect without {' and '.join(missing)}"


def _keywords_left_at_zero(function: Function, written: frozenset[str]) -> Iterator[str]:
    """A new function may ask for a keyword that the reader has forgotten to give."""
    for argument in function.arguments:
        is_zero = argument.source is Source.KEYWORD and argument.value == 0
        if is_zero and function.name in written and argument.name not in written:
            yield (
                f"{function.name} takes the model's {argument.name}, which is 0 since it was not "
                "given. Give it, even if you mean 0"
            )


def _numbers_read_from_outside(function: Function, namespace: Namespace) -> dict[str, str]:
    outside = read_from_outside(function.given) if callable(function.given) else {}
    return {
        name: f"{function.name} reads a variable {name} from outside itself, so it does not follow "
        f"the model's {name}. To make it follow, add {name} to its arguments, and pass it on to "
        "any helper that reads it"
        for name, x in outside.items()
        if name in namespace.parameters
        or (type(namespace.in_use.get(name)) is float and namespace.keywords[name] != x)
    }


def _name_conflict(
    argument: Argument, function: Function, others: list[Function], namespace: Namespace
) -> str:
    """Return a warning if an argument has its own value and a name that the model also uses."""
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
    if name in namespace.in_use:
        is_number = type(namespace.keywords[name]) is float
        advice = choice if is_number else "Rename the argument"
        return f"{its} keeps {own}, and is not given the model's {name}. {advice}"
    near = misspelling_of(name, namespace.in_use)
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
    """Guess whether an argument is a date: day=0 is, but year=365 is likely to be a duration."""
    is_zero = argument.has_number_as_default and argument.default == 0
    return argument.name in ("time", "date") or (argument.name in _UNITS_OF_TIME and is_zero)


def _may_mean_time(function: Function, arguments: list[Argument]) -> Iterator[str]:
    """Yield one warning for the arguments that keep a default, but may be meant to vary."""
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
