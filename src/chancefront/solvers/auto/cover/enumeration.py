"""The exact front of a tiny problem, from all of its selections."""

import numpy as np

from chancefront.front.points import Points
from chancefront.solvers.auto.cover.model import CoverModel

MOST_ENUMERATED = 14  # sets


def enumerate_all(model: CoverModel) -> Points:
    """One chain in Gray code order, in which each selection differs from the last by one set."""
    if not model.cover.sets:
        return Points.none()
    cover, steps = model.cover, np.arange(2**model.cover.sets)
    selections = steps ^ (steps >> 1)
    toggles = np.log2(steps[1:] & -steps[1:]).astype(np.int64)
    # lost[s] becomes the weight of the elements whose sets all lie in s.
    lost = np.zeros(len(steps), np.int64)
    masks = np.add.reduceat(1 << cover.element_sets.astype(np.int64), cover.element_start[:-1])
    np.add.at(lost, masks, model.levels)
    for bit in range(cover.sets):
        halves = lost.reshape(-1, 2, 1 << bit)
        halves[:, 1] += halves[:, 0]
    return model.points(toggles, steps, model.top_level - lost[steps[-1] ^ selections])
