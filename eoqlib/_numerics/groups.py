"""Groups of unequal size, laid end to end in one array."""

import numpy as np

from eoqlib._numerics import Array


def members(sizes: Array) -> tuple[Array, Array]:
    """Return each item's group and its position in that group, given the groups' sizes.

    >>> [part.tolist() for part in members(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    sizes = sizes.astype(np.intp)  # on a 32-bit machine, np.repeat refuses 64-bit counts
    group = np.repeat(np.arange(len(sizes)), sizes)
    first_of_group = sizes.cumsum() - sizes
    return group, np.arange(len(group)) - first_of_group[group]


def sum_of_earlier(amounts: Array, group: Array) -> Array:
    """Sum, for each item along the last axis, the items before it in its own group.

    This is a segmented prefix sum. One cumsum over all the groups would let a huge group swamp the
    next, so each item adds the sum held 1 place before it, then 2, then 4, within its own group.

    >>> sum_of_earlier(np.array([1e30, 1, 1, 2, 3]), group=np.array([0, 0, 1, 1, 1])).tolist()
    [0.0, 1e+30, 0.0, 1.0, 3.0]
    """
    sums = np.zeros(amounts.shape)
    sums[..., 1:] = np.where(group[1:] == group[:-1], amounts[..., :-1], 0)
    step = 1
    while (same_group := group[step:] == group[:-step]).any():
        sums[..., step:] += np.where(same_group, sums[..., :-step], 0)
        step *= 2
    return sums


def sum_of_later(amounts: Array, group: Array) -> Array:
    """Sum, for each item along the last axis, the items after it in its own group."""
    return sum_of_earlier(amounts[..., ::-1], group[::-1])[..., ::-1]
