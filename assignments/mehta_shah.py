# %% [markdown]
# # Assignment 4, after Mehta and Shah: a market that grows in a straight line

# %%
import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from eoqlib.coursework import Parameters

# %% [markdown]
# ## The model
#
# A firm cuts its `horizon` $H$ into $n$ cycles of length $T = H/n$. Each starts with a delivery,
# and stock lasts for $kT$, except in the last cycle, where it lasts until $H$.
#
# - **Demand on the date $t$ is $a + bt$**, where $a$ is the `base_demand` and $b$ the
#   `demand_slope`. The clock does not restart, so no two cycles are alike.
# - Stock spoils at the `deterioration_rate` $\theta$. All unmet demand waits.
# - The `order_cost` and the opening stock are paid for at the start of a cycle, and the backlog at
#   its end. Each unit costs `unit_cost`. There is no extra order at $H$.
# - `holding_cost` accrues on the stock and `shortage_cost` on the backlog, per unit per year.
# - With the `discount_rate` $r$, a payment on the date $t$ is worth $e^{-(r - i)t}$ today. For
#   orders, $i$ is the `internal_inflation`. For everything else it is the `external_inflation`.
#
# ## 1. The stock (3 marks)
#
# Return the stock on the date `t` that lasts exactly until the date `empty`. Do the integral by
# hand: you will call this function often.


# %% tags=["solution"]
def stock(p: Parameters, t: float, empty: float) -> float:
    # BEGIN SOLUTION
    theta, b = p.deterioration_rate, p.demand_slope
    level = p.base_demand - b / theta
    return ((level + b * empty) * np.exp(theta * (empty - t)) - (level + b * t)) / theta
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 3,
    "public": {
        "stock(p, 0.0, 1.3)": "Integrate (a + bu)·exp(θ(u - t)) over u from t to empty, by parts.",
        "stock(p, 2.9, 4.2)": "Demand depends on the date u, but spoiling only on u - t.",
    },
    "slips": {
        "stock(p, 2.9, 4.2)": {
            "You have restarted the clock of demand.": "stock(p, 0, 1.3)",
            "You have let goods spoil from date 0.": (
                "stock(p, 2.9, 4.2) * np.exp(2.9 * p.deterioration_rate)"
            ),
        },
    },
    "hidden": ["stock(p, 0.0, 0.7)", "stock(p, 1.2, 1.9)", "stock(p, 2.5, 5.0)"],
}

# %% [markdown]
# ## 2. The cost (5 marks)
#
# Return the present cost of the whole plan. Loop over the cycles; `quad(f, a, b)[0]` integrates
# `f` from `a` to `b`. Your function must also work at $k = 0$ and $k = 1$.


# %% tags=["solution"]
def cost(p: Parameters, n: int, k: float) -> float:
    # BEGIN SOLUTION
    R1, R2 = p.discount_rate - p.internal_inflation, p.discount_rate - p.external_inflation
    T = p.horizon / n

    def cycle(start: float, empty: float, end: float) -> float:
        def backlog(t: float) -> float:
            return (t - empty) * (p.base_demand + p.demand_slope * (t + empty) / 2)

        bought = stock(p, start, empty) * np.exp(-R2 * start) + backlog(end) * np.exp(-R2 * end)
        held = quad(lambda t: stock(p, t, empty) * np.exp(-R2 * t), start, empty)[0]
        owed = quad(lambda t: backlog(t) * np.exp(-R2 * t), empty, end)[0]
        goods = p.unit_cost * bought + p.holding_cost * held + p.shortage_cost * owed
        return p.order_cost * np.exp(-R1 * start) + goods

    early = sum(cycle(j * T, (j + k) * T, (j + 1) * T) for j in range(n - 1))
    return early + cycle(p.horizon - T, p.horizon, p.horizon)
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 5,
    "public": {
        "cost(p, 1, 0.45)": "The only cycle is the last, so k has no effect.",
        "cost(p, 7, 0.35)": "Work in dates: cycle j starts at jT and runs out at (j + k)T.",
        "cost(p, 7, 0.0)": "With k = 0, only the last cycle has stock.",
        "cost(p, 7, 1.0)": "With k = 1 there is no backlog.",
    },
    "terms": {
        "ordering": ("order_cost", "One order at each cycle's start, with internal inflation."),
        "purchases": (
            "unit_cost",
            "Stock is bought at a cycle's start, and the backlog at its end.",
        ),
        "holding": ("holding_cost", "Integrate the stock, discounted with external inflation."),
        "waiting": ("shortage_cost", "The backlog is all the demand since the stock ran out."),
    },
    "hidden": [
        "cost(p, 4, 1.0)",
        "cost(p, 3, 0.0)",
        "cost(p, 1, 0.4)",
        "cost(p, 7, 0.63)",
        "cost(p, 12, 0.2)",
    ],
}

# %% [markdown]
# ## 3. The best policy (4 marks)
#
# Return `(n, k, cost)` for the cheapest policy with $n$ from 1 to 15, with $k$ right to 0.002.
# `minimize_scalar(f, bounds=(0, 1), method="bounded")` returns the best point as `.x` and its
# value as `.fun`. One mark is for `my_policy`, the answer for your own parameters.


# %% tags=["solution"]
def best_policy(p: Parameters) -> tuple[int, float, float]:
    # BEGIN SOLUTION
    def best_at(n: int) -> tuple[int, float, float]:
        found = minimize_scalar(lambda k: cost(p, n, k), bounds=(0, 1), method="bounded")
        return n, found.x, found.fun

    return min(map(best_at, range(1, 16)), key=lambda policy: policy[2])
    # END SOLUTION


# %% [markdown]
# ## 4. The price of a bad forecast (2 marks)
#
# The true parameters are `p`, but the firm plans with a wrong `demand_slope`. It keeps that plan's
# $n$ and $k$, though it still buys what is really needed. For each of `slopes`, return how much
# more this costs, in money, than the truly best policy.


# %% tags=["solution"]
def regrets(p: Parameters, slopes: list[float]) -> list[float]:
    # BEGIN SOLUTION
    least = best_policy(p)[2]
    return [cost(p, *best_policy(p.replace(demand_slope=b))[:2]) - least for b in slopes]
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 2,
    "tolerance": 0.1,
    "public": {"regrets(p, [0, 500])": "Choose with the wrong slope, and price with the true one."},
    "hidden": ["regrets(p, [0, 200])", "regrets(p, [10, 400])"],
}

# %% [markdown]
# ## 5. Advise the firm (6 marks)
#
# A consultant offers a better forecast of growth, arguing that the total cost is very sensitive to
# it. Use your own parameters, and write about 150 words. Compare the change in the least cost when
# the slope doubles with the regret of planning for that slope by mistake. Explain the difference,
# and say which assumption you would check before turning the consultant down.


# %% tags=["evidence"]
def evidence(p: Parameters) -> dict[str, str]:
    n, k, base = best_policy(p)
    found = {"As it is": f"n = {n}, k = {k:.3f}, cost {base:,.2f}"}
    n, k, value = best_policy(p.replace(demand_slope=2 * p.demand_slope))
    extra = value - base
    found["Slope doubled"] = f"n = {n}, k = {k:.3f}, adds {extra:,.2f} ({extra / base:.2%})"
    (regret,) = regrets(p, [2 * p.demand_slope])
    return found | {"Regret of planning for it by mistake": f"{regret:,.2f} ({regret / base:.2%})"}


# %% [markdown] tags=["written"]
# A full answer finds that doubling the slope raises the cost by tens of percent, while the regret
# is under one percent. More demand must be bought under any policy, and the cost is flat near its
# best $n$. The assumption to question is that order sizes follow true demand: if they were fixed
# by the forecast, an error would be far dearer.
