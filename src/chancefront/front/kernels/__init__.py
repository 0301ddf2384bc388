"""Compiled loops over the points of a front."""

import numpy as np

from chancefront.arrays import Floats, Indices, Ints, Mask
from chancefront.compiling import kernel


@kernel
def undominated(mean_ranks: Ints, variance: Floats) -> Mask:
    """Which points no earlier point weakly dominates, in O(n log n) with a Fenwick tree."""
    least = np.empty(len(variance) + 1)
    least[:] = np.inf
    keep = np.zeros(len(variance), np.bool_)
    for point in range(len(variance)):
        node = mean_ranks[point] + 1
        while node > 0 and least[node] > variance[point]:
            node -= node & -node
        if node == 0:
            keep[point] = True
            node = mean_ranks[point] + 1
            while node < len(least) and least[node] > variance[point]:
                least[node] = variance[point]
                node += node & -node
    return keep


@kernel
def compact(toggles: Indices, start: Ints, stop: Ints, items: int) -> int:
    """Rewrite chains in place without the toggles that no point needs, and return their length.

    The points must be sorted by start, then by stop.
    """
    odd = np.zeros(items, np.bool_)
    chain = -1
    read = written = new_start = 0
    for point in range(len(start)):
        if start[point] != chain:
            chain = read = start[point]
            new_start = written
        for position in range(read, stop[point]):
            odd[toggles[position]] = not odd[toggles[position]]
        for position in range(read, stop[point]):
            item = toggles[position]
            if odd[item]:
                odd[item] = False
                toggles[written] = item
                written += 1
        read = stop[point]
        start[point], stop[point] = new_start, written
    return written


@kernel
def lower_hull(x: Floats, y: Floats) -> Ints:
    """The vertices of the hull's falling part, for points sorted by x."""
    hull, size = np.zeros(len(x), np.int64), 0
    for point in range(len(x)):
        if size > 0 and y[point] >= y[hull[size - 1]]:
            continue
        if size > 0 and x[point] == x[hull[size - 1]]:
            size -= 1
        while size > 1:
            a, b = hull[size - 2], hull[size - 1]
            if (y[b] - y[a]) / (x[b] - x[a]) < (y[point] - y[b]) / (x[point] - x[b]):
                break
            size -= 1
        hull[size] = point
        size += 1
    return hull[:size]
