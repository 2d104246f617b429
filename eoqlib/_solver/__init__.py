"""Which policy is best. Each module opens with its method, and with what that guarantees.

The *objective* is always minimised: it is a cost, or a negated profit, and it is infinite where a
policy is infeasible or overflows. The solvers know a model only through ``models._contract``,
except that ``lower_bounds`` has a bound for each of the papers' models.
"""
