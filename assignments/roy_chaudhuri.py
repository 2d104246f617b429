# %% [markdown]
# # Assignment 3, after Roy and Chaudhuri: a shelf with a limit

# %%
import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from eoqlib.coursework import Parameters

# %% [markdown]
# ## The model
#
# A shop cuts its `horizon` $H$ into $n$ cycles of length $T = H/n$. **Each opens with a shortage
# of length $kT$.** One delivery then fills the backlog and brings stock that lasts until $T$.
#
# - Without stock, backorders arrive at the rate `shortage_demand` $D$, and all of them wait.
# - Customers see only what is on the shelf, which holds `shelf_size` $S$ units. With stock $q$,
#   demand is $\alpha \min(q, S)^\beta$, where $\alpha$ is the `demand_scale` and $\beta$ the
#   `stock_elasticity`. Nothing spoils.
# - The `order_cost`, and `unit_cost` for each unit delivered, are paid on delivery. There is no
#   extra order at $H$.
# - `holding_cost` accrues on all the stock and `shortage_cost` on the backlog, per unit per year.
# - A payment at time $t$ is worth $e^{-Rt}$ today, where $R$ is the `net_discount_rate`.
#
# ## 1. The stock (3 marks)
#
# Return the stock that takes a time `left` to sell out. Start by finding how long one full shelf
# takes.


# %% tags=["solution"]
def stock(p: Parameters, left: float) -> float:
    # BEGIN SOLUTION
    alpha, beta = p.demand_scale, p.stock_elasticity
    last_shelf = min(left, p.shelf_size ** (1 - beta) / (alpha * (1 - beta)))
    on_shelf = (alpha * (1 - beta) * last_shelf) ** (1 / (1 - beta))
    return on_shelf + alpha * p.shelf_size**beta * (left - last_shelf)
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 3,
    "public": {
        "stock(p, 0.1)": "Below a full shelf, separate the variables in q' = -α·q^β.",
        "stock(p, 2.3)": "Above a full shelf, demand is constant and stock falls in a line.",
    },
    "slips": {
        "stock(p, 2.3)": {
            "You have let customers see all the stock.": "stock(p.replace(shelf_size=1e9), 2.3)",
        },
    },
    "hidden": ["stock(p, 0.7)", "stock(p, 1.4)", "stock(p, 5.0)"],
}

# %% [markdown]
# ## 2. The cost (5 marks)
#
# Return the present cost of the whole plan. Price one cycle first; `quad(f, a, b)[0]` integrates
# `f` from `a` to `b`. Your function must also work at $k = 0$ and $k = 1$.


# %% tags=["solution"]
def cost(p: Parameters, n: int, k: float) -> float:
    # BEGIN SOLUTION
    T, R, D = p.horizon / n, p.net_discount_rate, p.shortage_demand
    y = k * T
    cycle = (p.order_cost + p.unit_cost * (D * y + stock(p, T - y))) * np.exp(-R * y)
    cycle += p.shortage_cost * quad(lambda t: D * t * np.exp(-R * t), 0, y)[0]
    cycle += p.holding_cost * quad(lambda t: stock(p, T - t) * np.exp(-R * t), y, T, epsabs=1e-6)[0]
    return cycle * np.exp(-R * T * np.arange(n)).sum()
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 5,
    "public": {
        "cost(p, 1, 0.45)": "This is a single cycle, with T = H. The shortage comes first.",
        "cost(p, 7, 0.35)": "The cycle that starts at jT is discounted by exp(-RjT), from j = 0.",
        "cost(p, 7, 0.0)": "With k = 0 there is no backlog.",
        "cost(p, 7, 1.0)": "With k = 1 there is no stock, and the delivery is at T.",
    },
    "terms": {
        "ordering": (
            "order_cost",
            "Each order is paid for on delivery, at kT. There is none at H.",
        ),
        "purchases": ("unit_cost", "The backlog and the stock are both bought at kT."),
        "holding": ("holding_cost", "At time t, from kT to T, the stock has T - t left."),
        "waiting": ("shortage_cost", "Integrate the backlog Dt times exp(-Rt), from 0 to kT."),
    },
    "hidden": [
        "cost(p, 4, 0.0)",
        "cost(p, 3, 0.7)",
        "cost(p, 1, 0.4)",
        "cost(p, 7, 0.33)",
        "cost(p, 12, 0.2)",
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
# ## 4. Elasticities of the cost (2 marks)
#
# For each of `names`, find the least cost with that parameter 10% higher and 10% lower. Divide the
# difference by 0.2 times the least cost with no change, and return the list of these elasticities.
# `getattr(p, name)` reads a parameter by name, and `p.replace(**{name: value})` changes it.


# %% tags=["solution"]
def elasticities(p: Parameters, names: list[str]) -> list[float]:
    # BEGIN SOLUTION
    def least(name: str, factor: float) -> float:
        return best_policy(p.replace(**{name: getattr(p, name) * factor}))[2]

    base = best_policy(p)[2]
    return [(least(name, 1.1) - least(name, 0.9)) / (0.2 * base) for name in names]
    # END SOLUTION


# %% tags=["checks"]
checks = {
    "marks": 2,
    "tolerance": 0.0001,
    "public": {
        "elasticities(p, ['unit_cost'])": "Subtract the lower case from the higher.",
        "elasticities(p, ['holding_cost', 'shortage_demand'])": "Change one at a time, from p.",
    },
    "hidden": [
        "elasticities(p, ['shelf_size', 'order_cost'])",
        "elasticities(p, ['demand_scale'])",
    ],
}

# %% [markdown]
# ## 5. Advise the shop (6 marks)
#
# The shop is thinking of doubling its shelf. Use your own parameters, and write about 150 words.
# Say what the model predicts for the cost, $n$ and $k$, explain the direction of each change, and
# say what the model would need before it could judge the idea fairly.


# %% tags=["evidence"]
def evidence(p: Parameters) -> dict[str, str]:
    n, k, base = best_policy(p)
    found = {"As it is": f"n = {n}, k = {k:.3f}, cost {base:,.2f}"}
    n, k, value = best_policy(p.replace(shelf_size=2 * p.shelf_size))
    extra = value - base
    found["Shelf doubled"] = f"n = {n}, k = {k:.3f}, adds {extra:,.2f} ({extra / base:.2%})"
    return found


# %% [markdown] tags=["written"]
# A full answer finds that the cost rises and $k$ rises. A larger shelf sells more, the model
# counts the extra purchases and no revenue, and so it keeps the shop empty for longer. A fair
# judgement needs a selling price, and the cost of the shelf itself.
