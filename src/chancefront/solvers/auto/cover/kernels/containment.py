"""Reductions that hold on every line, because they rest on one list containing another."""

import numpy as np

from chancefront.arrays import Floats, Ints, Mask
from chancefront.compiling import kernel, step
from chancefront.solvers.auto.cover.kernels.incidence import (
    Incidence,
    Positions,
    elements_of,
    sets_of,
)

MOST_CANDIDATES = 256  # tried for each list, which keeps dense instances from taking cubic time


@kernel
def dominated_sets(cover: Incidence, mean: Floats, variance: Floats) -> Mask:
    """Sets that are empty, or inside another of no higher mean and no higher variance."""
    dropped = np.zeros(len(mean), np.bool_)
    for s in range(len(mean)):
        elements = elements_of(cover, s)
        dropped[s] = True
        if len(elements) == 0:
            continue
        for t in sets_of(cover, _shortest(cover.element_start, elements))[:MOST_CANDIDATES]:
            cheaper = mean[t] <= mean[s] and variance[t] <= variance[s]
            if cheaper and not dropped[t] and _within(elements, elements_of(cover, t)):
                break
        else:
            dropped[s] = False
    return dropped


@kernel
def implied_elements(cover: Incidence, twins_only: bool) -> Ints:
    """For each element, another that cannot be covered without covering it, or else itself."""
    implied_by = np.zeros(len(cover.element_start) - 1, np.int64)
    for e in range(len(implied_by)):
        implied_by[e] = e
    for e in range(len(implied_by)):
        sets = sets_of(cover, e)
        if implied_by[e] != e or len(sets) == 0:
            continue
        for f in elements_of(cover, _shortest(cover.set_start, sets))[:MOST_CANDIDATES]:
            others = sets_of(cover, f)
            eligible = len(others) == len(sets) and f > e if twins_only else f != e
            if eligible and implied_by[f] == f and _within(sets, others):
                implied_by[f] = e
    return implied_by


@step
def _shortest(start: Ints, rows: Positions) -> int:
    best: int = rows[0]
    for row in rows:
        if start[row + 1] - start[row] < start[best + 1] - start[best]:
            best = row
    return best


@step
def _within(inner: Positions, outer: Positions) -> bool:
    if len(inner) > len(outer):
        return False
    at = 0
    for entry in inner:
        while at < len(outer) and outer[at] < entry:
            at += 1
        if at == len(outer) or outer[at] != entry:
            return False
    return True
