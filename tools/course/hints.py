"""The numbers behind a handout's checks: the right ones, and those that common slips give."""

from collections.abc import Callable
from functools import cache, partial
from itertools import count
from math import exp
from typing import Any

from eoqlib import coursework
from eoqlib.coursework import Parameters
from tools.course.answers import accepted
from tools.course.selfcheck import _agrees, _attempt, _term
from tools.course.source import Source

Value = Callable[[Parameters, int, float], float]
#: In a single term, other mistakes can give the same number as this one.
_SWAPPED = "You have k and 1 - k the wrong way round."


def sample_ids(name: str) -> list[str]:
    """The IDs whose parameters the checks use. The first gives the handout's ``sample``.

    In each set the parameters all differ, and none is 1, so that no two can be confused unseen.
    There are three sets, or more if some parameter would have only one value in them.
    """
    sets: dict[str, list[float]] = {}
    for number in count(1):
        values = list(vars(coursework.parameters(name, f"sample {number}")).values())
        if len({1, *values}) == len(values) + 1:
            sets[f"sample {number}"] = values
        if len(sets) >= 3 and all(len(set(x)) > 1 for x in zip(*sets.values(), strict=True)):
            break
    return list(sets)


@cache
def checks(source: Source, question: str) -> list[dict[str, Any]]:
    """A question's public calls, each with several sets of sample parameters."""
    asked, ids = source.questions[question], sample_ids(source.name)
    ids = ids if _is_quick(source, asked.function) else ids[:3]
    return [check(source, question, call, seed) for call in asked.public for seed in ids]


@cache
def check(source: Source, name: str, call: str, seed: str) -> dict[str, Any]:
    """What :mod:`tools.course.selfcheck` needs, to try one call and explain a wrong result."""
    question, p = source.questions[name], coursework.parameters(source.name, seed)
    worked, answers = source.solutions(), accepted(source, call, p, question.tolerance)
    right, allowed = answers[0]
    mistakes = _slips(worked[question.function], p) if question.terms else {}
    slips = {hint: worked | {question.function: slip} for hint, slip in mistakes.items()}

    def telling(results: dict[str, Any], right: list[float]) -> dict[str, list[float]]:
        numbers = {hint: x for hint, x in results.items() if not isinstance(x, str)}
        return {hint: _short(x) for hint, x in numbers.items() if not _agrees(x, right, allowed)}

    whole = {hint: _attempt(call, names, p) for hint, names in slips.items()}
    whole |= {hint: _attempt(x, worked, p) for hint, x in question.slips.get(call, {}).items()}
    terms, prices = {}, [parameter for parameter, _ in question.terms.values()]
    for name, (parameter, hint) in question.terms.items():
        part = partial(_term, call, p=p, term=parameter, terms=prices)
        wrong = {slip: part(names) for slip, names in slips.items() if slip != _SWAPPED}
        exact = part(worked)
        terms[parameter] = name, hint, _short(exact), telling(wrong, exact)
    needs = [
        parameter
        for parameter, value in vars(p).items()
        if _is_quick(source, question.function)
        and not _agrees(_attempt(call, worked, p.replace(**{parameter: 0.9 * value})), *answers[0])
    ]
    return {
        "call": call,
        "id": seed,
        "function": question.function,
        "arguments": source.arguments[question.function],
        "hint": question.public.get(call, ""),
        "needs": needs,
        "accepted": [(_short(numbers), _short(errors)) for numbers, errors in answers],
        "slips": telling(whole, right),
        "terms": terms,
    }


def _is_quick(source: Source, function: str) -> bool:
    """Whether it needs no search, so that a student will not mind its being called often."""
    functions = list(source.arguments)
    return functions.index(function) < functions.index("best_policy")


def _short(numbers: list[float]) -> list[float]:
    return [float(f"{x:.9g}") for x in numbers]


def _slips(value: Value, sample: Parameters) -> dict[str, Value]:
    """Common mistakes in a cost or profit. One that a model cannot make never matches."""

    def zeroed(p: Parameters, *words: str) -> Parameters:
        return p.replace(**{name: 0.0 for name in vars(p) if name.endswith(words)})

    def one_cycle(p: Parameters, n: int, k: float) -> float:
        return value(p.replace(horizon=p.horizon / n), 1, k)

    def factor(p: Parameters, time: float) -> float:
        return exp(-p.net_discount_rate * time)

    slips: dict[str, Value] = {
        "You have used k as a time. It is a share: the time is kT.": (
            lambda p, n, k: value(p, n, k * n / p.horizon)
        ),
        _SWAPPED: lambda p, n, k: value(p, n, 1 - k),
        "A discount factor is missing.": (
            lambda p, n, k: value(zeroed(p, "discount_rate", "_inflation"), n, k)
        ),
        "Inflation is missing.": lambda p, n, k: value(zeroed(p, "_inflation"), n, k),
    }
    if "backlog_fraction" in vars(sample):
        slips["You have let every customer wait."] = lambda p, n, k: value(
            p.replace(backlog_fraction=1.0), n, k
        )
    if "net_discount_rate" not in vars(sample):
        return slips
    return slips | {  # where the cycles are copies of the first
        "The extra order at H is missing.": (
            lambda p, n, k: value(p, n, k) - p.order_cost * factor(p, p.horizon)
        ),
        "There is one order too many.": (
            lambda p, n, k: value(p, n, k) + p.order_cost * factor(p, p.horizon)
        ),
        "This is one cycle. Add up all n.": one_cycle,
        "The later cycles are not discounted.": lambda p, n, k: n * one_cycle(p, n, k),
        "Each cycle is discounted once too often. The first starts at 0.": (
            lambda p, n, k: value(p, n, k) * factor(p, p.horizon / n)
        ),
    }
