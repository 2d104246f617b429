# %% [markdown]
# # Assignment 1, after Rajoria, Saini and Chauhan: customers who tire of waiting

# %%
import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from eoqlib.coursework import Parameters

# %% [markdown]
# ## The model
#
# A shop cuts its `horizon` $H$ into $n$ cycles of length $T = H/n$. Each starts with a delivery,
# and stock lasts until $x = kT$.
#
# - `demand` $D$ is steady, and stock spoils at the `deterioration_rate` $\theta$.
# - A customer who would have to wait a time $w$ stays with probability $1/(1 + \delta w)$, where
#   $\delta$ is the `impatience`. The others are lost, each at the `lost_sale_cost` on arrival.
# - The `order_cost` and the opening stock are paid for at the start of a cycle, and the backlog at
#   its end. Each unit costs `unit_cost`. One more order is always paid for at $H$.
# - `holding_cost` accrues on the stock and `shortage_cost` on the backlog, per unit per year.
# - A payment at time $t$ is worth $e^{-Rt}$ today, where $R$ is the `net_discount_rate`.
#
# ## 1. The backlog (3 marks)
#
# Stock runs out at time $x$, and the next delivery is at $T$. Return the backlog at a time $t$
# between them. Do the integral by hand: you will call this function often.


# %% tags=["solution"]
def backlog(p: Parameters, t: float, x: float, T: float) -> float:
    # BEGIN SOLUTION
    delta = p.impatience
    return p.demand / delta * np.log((1 + delta * (T - x)) / (1 + delta * (T - t)))
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 3,
    "public": {
        "backlog(p, 0.6, 0.2, 1.3)": "Add up arrivals u from x to t. Each faces the wait T - u.",
        "backlog(p, 0.2, 0.2, 1.3)": "Nobody is waiting at the moment that stock runs out.",
    },
    "slips": {
        "backlog(p, 0.6, 0.2, 1.3)": {
            "You have let every customer wait.": "p.demand * 0.4",
            "They wait until T, and not until t.": "backlog(p, 0.6, 0.2, 0.6)",
            "Arrivals start at x, and not at 0.": "backlog(p, 0.6, 0, 1.3)",
            "Stop the integral at t, and not at T.": "backlog(p, 1.3, 0.2, 1.3)",
        },
    },
    "hidden": ["backlog(p, 0.9, 0.1, 0.9)", "backlog(p, 0.5, 0.3, 1.7)", "backlog(p, 1, 0, 3)"],
}

# %% [markdown]
# ## 2. The cost (5 marks)
#
# Return the present cost of the whole plan. Price one cycle first; `quad(f, a, b)[0]` integrates
# `f` from `a` to `b`. Your function must also work at $k = 0$ and $k = 1$.


# %% tags=["solution"]
def cost(p: Parameters, n: int, k: float) -> float:
    # BEGIN SOLUTION
    T, R, theta = p.horizon / n, p.net_discount_rate, p.deterioration_rate
    x = k * T

    def stock(t: float) -> float:
        return p.demand * np.expm1(theta * (x - t)) / theta

    def short(t: float) -> float:
        leaving = p.demand * (1 - 1 / (1 + p.impatience * (T - t)))
        return p.shortage_cost * backlog(p, t, x, T) + p.lost_sale_cost * leaving

    cycle = p.order_cost + p.unit_cost * (stock(0) + np.exp(-R * T) * backlog(p, T, x, T))
    cycle += p.holding_cost * quad(lambda t: stock(t) * np.exp(-R * t), 0, x)[0]
    cycle += quad(lambda t: short(t) * np.exp(-R * t), x, T)[0]
    return cycle * np.exp(-R * T * np.arange(n)).sum() + p.order_cost * np.exp(-R * p.horizon)
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 5,
    "public": {
        "cost(p, 1, 0.45)": "This is a single cycle, with T = H.",
        "cost(p, 7, 0.35)": "The cycle that starts at jT is discounted by exp(-RjT), from j = 0.",
        "cost(p, 7, 0.0)": "With k = 0 there is no stock.",
        "cost(p, 7, 1.0)": "With k = 1 there is no backlog.",
    },
    "terms": {
        "ordering": ("order_cost", "One order at each cycle's start, and one more at H."),
        "purchases": ("unit_cost", "The opening stock is bought at 0, and the backlog at T."),
        "holding": ("holding_cost", "Integrate the stock times exp(-Rt), from 0 to x."),
        "waiting": ("shortage_cost", "Integrate the backlog times exp(-Rt), from x to T."),
        "lost sales": ("lost_sale_cost", "Integrate the demand that leaves, times exp(-Rt)."),
    },
    "hidden": [
        "cost(p, 4, 1.0)",
        "cost(p, 3, 0.0)",
        "cost(p, 1, 0.4)",
        "cost(p, 7, 0.63)",
        "cost(p, 15, 0.2)",
    ],
}

# %% [markdown]
# ## 3. The best policy (4 marks)
#
# Return `(n, k, cost)` for the cheapest policy with $n$ from 1 to 20, with $k$ right to 0.002.
# `minimize_scalar(f, bounds=(0, 1), method="bounded")` returns the best point as `.x` and its
# value as `.fun`. One mark is for `my_policy`, the answer for your own parameters.


# %% tags=["solution"]
def best_policy(p: Parameters) -> tuple[int, float, float]:
    # BEGIN SOLUTION
    def best_at(n: int) -> tuple[int, float, float]:
        found = minimize_scalar(lambda k: cost(p, n, k), bounds=(0, 1), method="bounded")
        return n, found.x, found.fun

    return min(map(best_at, range(1, 21)), key=lambda policy: policy[2])
    # END SOLUTION


# %% [markdown]
# ## 4. A sensitivity study (2 marks)
#
# Multiply the parameter called `name` by each of `factors`, and find the best policy again each
# time. Return the list of percentage changes in the least cost, so that 5 means 5% dearer.
# `getattr(p, name)` reads a parameter by name, and `p.replace(**{name: value})` changes it.


# %% tags=["solution"]
def study(p: Parameters, name: str, factors: list[float]) -> list[float]:
    # BEGIN SOLUTION
    costs = [best_policy(p.replace(**{name: getattr(p, name) * f}))[2] for f in [1, *factors]]
    return [100 * (new / costs[0] - 1) for new in costs[1:]]
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 2,
    "tolerance": 0.005,
    "public": {
        "study(p, 'order_cost', [0.5, 2])": "Choose n and k again after each change.",
        "study(p, 'impatience', [0.8, 1.2, 4])": "Change the parameter that is named.",
    },
    "hidden": ["study(p, 'impatience', [0.5, 1.5, 3])", "study(p, 'demand', [0.75, 1.25])"],
}

# %% [markdown]
# ## 5. Advise the shop (6 marks)
#
# The shop can pay either to halve its customers' impatience or to halve its order cost. Use your
# own parameters, and write about 150 words. Say what each change is worth, how it moves $n$ and
# $k$ and why, and which assumption you would check before the shop acts.


# %% tags=["evidence"]
def evidence(p: Parameters) -> dict[str, str]:
    n, k, base = best_policy(p)
    found = {"As it is": f"n = {n}, k = {k:.3f}, cost {base:,.2f}"}
    changes = {
        "Impatience halved": p.replace(impatience=p.impatience / 2),
        "Order cost halved": p.replace(order_cost=p.order_cost / 2),
    }
    for change, changed in changes.items():
        n, k, value = best_policy(changed)
        found[change] = (
            f"n = {n}, k = {k:.3f}, saves {base - value:,.2f} ({(base - value) / base:.2%})"
        )
    return found


# %% [markdown] tags=["written"]
# A full answer gives both savings in money, from the student's own parameters. A cheaper order
# raises $n$ by about $\sqrt 2$ and saves several percent. More patient customers lower $k$,
# because shortages lose fewer sales, and save less. Good assumptions to question are the form of
# the waiting rule, and that a lost customer comes back next time.
