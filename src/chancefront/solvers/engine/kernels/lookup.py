"""Questions to the index: is a vector dominated, and which members lie in a window of levels."""

import numpy as np

from chancefront.compiling import inlined_step, step
from chancefront.solvers.engine.kernels.machine import float_bits, lowest_one
from chancefront.solvers.engine.kernels.state import (
    HIGHEST,
    LANES,
    LEVEL,
    LOWEST,
    MEAN,
    SLOT,
    VARIANCE,
    WITNESS_BITS,
    Index,
    Vector,
)


@inlined_step
def weakly_dominates(a: Vector, b: Vector) -> bool:
    """Whether a is at least as good as b in all three objectives."""
    return (a.mean <= b.mean) & (a.variance <= b.variance) & (a.level >= b.level)


@inlined_step
def dominates(a: Vector, b: Vector) -> bool:
    """Whether a is at least as good as b in all three objectives, and better in one."""
    return weakly_dominates(a, b) & (
        (a.mean < b.mean) | (a.variance < b.variance) | (a.level > b.level)
    )


@inlined_step
def weight_of(index: Index, vector: Vector) -> int:
    """Mean + price * variance, as the bits of a double, which sort as the number does.

    A dominator never has a higher weight, and along a front the weight tends to rise with the
    level. So a search by level can stop early, once all later members are too heavy.
    """
    return float_bits(vector.mean + index.price * vector.variance)


@inlined_step
def entry(index: Index, block: int, lane: int) -> Vector:
    entries = index.entries
    return Vector(
        entries[block, MEAN, lane], entries[block, VARIANCE, lane], entries[block, LEVEL, lane]
    )


@inlined_step
def shelf_for(index: Index, level: int, mean: int) -> int:
    """The place of the shelf where this level and mean belong."""
    place, span = 0, index.used[0]
    while span > 1:
        half = span >> 1
        shelf = index.shelves[place + half]
        tied = (shelf.first_level == level) & (shelf.first_mean <= mean)
        place += half * ((shelf.first_level < level) | tied)
        span -= half
    return place


@inlined_step
def lane_for(index: Index, block: int, level: int, mean: int) -> int:
    """How many entries of a block sort before this level and mean."""
    before = 0
    for lane in range(LANES):
        other = entry(index, block, lane)
        before += (other.level < level) | ((other.level == level) & (other.mean < mean))
    return before


@inlined_step
def is_dominated(index: Index, child: Vector) -> bool:
    """Whether a member strictly dominates the child.

    A member leaves only for one that is at least as good. So a vector that was ever in the
    population still proves that a child is dominated, and the witnesses never go stale.
    """
    witnesses = index.witnesses
    mixed = np.uint64(child.level) * np.uint64(0x9E3779B97F4A7C15)
    key = mixed >> np.uint64(64 - WITNESS_BITS)
    if dominates(
        Vector(witnesses[key, MEAN], witnesses[key, VARIANCE], witnesses[key, LEVEL]), child
    ):
        return True
    found = _dominator(index, child)
    if not dominates(found, child):
        return False
    witnesses[key, MEAN], witnesses[key, VARIANCE], witnesses[key, LEVEL] = found
    return True


@inlined_step
def _dominator(index: Index, child: Vector) -> Vector:
    """A member that weakly dominates the child, or else the child itself."""
    weight = weight_of(index, child)
    for place in range(shelf_for(index, child.level, LOWEST), index.used[0]):
        shelf = index.shelves[place]
        if shelf.least_onward > weight:
            break
        cheap = (shelf.least_mean <= child.mean) & (shelf.least_variance <= child.variance)
        if cheap & (shelf.least_weight <= weight):
            hits = 0
            # Without an early exit, this loop compiles to vector instructions.
            for lane in range(LANES):
                hits |= weakly_dominates(entry(index, shelf.block, lane), child) << lane
            if hits:
                return entry(index, shelf.block, lowest_one(hits))
    return child


@step
def window(index: Index, low: int, high: int) -> tuple[int, int, int]:
    """The shelf and lane of the first member with a level from low to high, and their number.

    An empty window moves down to the nearest level that has members, or else up.
    """
    while True:
        place = shelf_for(index, low, LOWEST)
        lane = lane_for(index, index.shelves[place].block, low, LOWEST)
        last = shelf_for(index, high, HIGHEST)
        count = lane_for(index, index.shelves[last].block, high, HIGHEST) - lane
        for between in range(place, last):
            count += index.shelves[between].length
        if count:
            return place, lane, count
        if lane == 0 and place > 0:
            place -= 1
            lane = index.shelves[place].length
        low = high = index.entries[index.shelves[place].block, LEVEL, max(lane - 1, 0)]


@inlined_step
def slot_at(index: Index, place: int, lane: int) -> int:
    """The slot of an entry, where `lane` may run on into later shelves."""
    while lane >= index.shelves[place].length:
        lane -= index.shelves[place].length
        place += 1
    slot: int = index.entries[index.shelves[place].block, SLOT, lane]
    return slot
