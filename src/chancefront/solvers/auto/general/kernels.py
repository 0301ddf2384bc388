"""Simulated annealing under rules, for selections only: it proves nothing.

A move flips one item, and then a few more that mend what the first one broke. It is accepted as
soon as the energy is low enough, and else undone. The energy is the cost, plus penalties for broken
rows and for a level under the target. The penalties and the temperature tune themselves.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chancefront.arrays import Floats, Ints, Mask
from chancefront.compiling import as_int64, in_place_kernel, inlined_step, step
from chancefront.solvers.auto.cover.kernels.chance import below

DEPTH = 8  # The most flips in one move.
_PERIOD = 64  # The fewest moves between two changes of the penalties.
_SCAN = 48  # The most entries that are looked at to find an item.
_RIVALS = 3  # An item is the best of up to so many candidates.
_FIRST_RATE, _LAST_RATE = 0.05, 0.003  # The share of moves that go uphill, as the walk cools.

# The places in `Walk.sums`.
MEAN, VARIANCE, BREACH, LEVEL_PENALTY, ROW_PENALTY, TEMPERATURE = range(6)


class Sparse(NamedTuple):
    """Line i has the `numbers` from `start[i]` to `start[i + 1]`, at those `places`."""

    start: Ints
    places: Ints
    numbers: Floats


class Terrain(NamedTuple):
    """The items that the walk may flip."""

    mean: Floats
    own_variance: Floats
    item_levels: Ints
    item_rows: Sparse
    row_items: Sparse
    lower: Floats
    upper: Floats
    breach_costs: Floats  # What it counts to pass a row's limit by 1.
    item_elements: Sparse
    element_items: Sparse
    element_levels: Ints
    item_factors: Sparse


class Split(NamedTuple):
    """Numbers in two groups. The first `size[0]` of `order` are the members."""

    order: Ints
    place: Ints
    size: Ints


class Walk(NamedTuple):
    chosen: Split
    broken: Split  # The rows outside their limits.
    bare: Split  # The elements that no chosen item covers.
    totals: Floats  # Of each row.
    covering: Ints  # How many chosen items cover each element.
    exposures: Floats
    sums: Floats
    level: Ints
    move: Ints  # The items that the current move has flipped.
    is_moved: Mask
    random: NDArray[np.uint64]


class Aim(NamedTuple):
    """The cost is mean_weight * mean + price * variance + factors[0] * deviation.

    The target runs from `low` to `high`. With a `budget` of at least 0, it rises instead whenever
    a selection reaches it within the budget.
    """

    mean_weight: float
    price: float
    factors: Floats
    low: int
    high: int
    budget: float


class Finds(NamedTuple):
    """The cheapest selection for each factor and each band of `width` levels from the lowest.

    It is the start with the first `stops` of the `toggles` flipped.
    """

    toggles: Ints
    costs: Floats
    stops: Ints
    levels: Ints
    width: int


@in_place_kernel
def anneal(land: Terrain, walk: Walk, aim: Aim, finds: Finds, moves: int, heat: float) -> None:
    """With a `heat` under 1, the walk stays nearer its start, and the penalties fall less far."""
    period = max(_PERIOD, len(land.mean) // 20)
    sums, length, target = walk.sums, as_int64(0), aim.low
    least = 1 - 0.999 * heat
    least_of_level, least_of_rows = least * sums[LEVEL_PENALTY], least * sums[ROW_PENALTY]
    fitted = aim.low - 1  # The highest level so far within the budget.
    energy = rate = 0.0
    is_new = True
    for count in range(moves):
        if is_new and walk.broken.size[0] == 0:
            if aim.budget < 0:
                _record(walk, aim, finds, length)
            elif walk.level[0] > fitted and _cost(walk.sums, aim, aim.factors[0]) <= aim.budget:
                finds.stops[0, 0], finds.levels[0, 0] = length, walk.level[0]
                fitted = walk.level[0]
                target = max(target, fitted + 1)
        if count % period == 0:
            if aim.budget < 0:
                target = aim.high - int((aim.high - aim.low) * max(1 - 1.1 * count / moves, 0.0))
            elif heat == 0:
                # A cold walk starts near its goal, and its penalty is about the worth of a level.
                left = aim.budget - _cost(sums, aim, aim.factors[0])
                rise = min(max(left / sums[LEVEL_PENALTY], -1e18), 1e18)
                target = max(walk.level[0] + int(rise), fitted + 1)
            rate = heat * _FIRST_RATE * (_LAST_RATE / _FIRST_RATE) ** (count / moves)
            sums[LEVEL_PENALTY] = _tuned(
                sums[LEVEL_PENALTY], walk.level[0] < target, least_of_level
            )
            sums[ROW_PENALTY] = _tuned(sums[ROW_PENALTY], walk.broken.size[0] > 0, least_of_rows)
        if is_new or count % period == 0:
            energy = _energy(walk, aim, target)
        limit = energy - sums[TEMPERATURE] * math.log(
            (below(walk.random, as_int64(2**30)) + 1) / 2**30
        )
        flips = _try_move(land, walk, aim, target, limit)
        is_new = flips > 0
        if is_new and _energy(walk, aim, target) > energy:
            sums[TEMPERATURE] *= 0.97
        elif sums[TEMPERATURE] < 1e300:
            sums[TEMPERATURE] *= 1 + 0.03 * rate
        if length + flips > len(finds.toggles):
            return
        for at in range(flips):
            finds.toggles[length] = walk.move[at]
            length += 1


@inlined_step
def _try_move(land: Terrain, walk: Walk, aim: Aim, target: int, limit: float) -> int:
    """Returns how many flips were kept, which is 0 if no energy under `limit` came of them."""
    flips, is_kept, breach = as_int64(0), False, walk.sums[BREACH]
    while not is_kept and flips < DEPTH and below(walk.random, as_int64(DEPTH)) >= flips - 2:
        item = _next_item(land, walk, aim, target, flips, breach)
        if item < 0:
            break
        _flip(land, walk, item)
        walk.move[flips], walk.is_moved[item] = item, True
        flips += 1
        is_kept = _energy(walk, aim, target) <= limit
    for at in range(flips - 1, -1, -1):
        walk.is_moved[walk.move[at]] = False
        if not is_kept:
            _flip(land, walk, walk.move[at])
    return flips if is_kept else 0


@inlined_step
def _next_item(land: Terrain, walk: Walk, aim: Aim, target: int, flips: int, breach: float) -> int:
    """An item that mends a row, or else brings the level nearer its target, or -1.

    A move that has nothing to mend starts with any item, and so does every other one of the rest.
    What the move itself has broken comes first, and `breach` is that from before the move.
    """
    random, is_short = walk.random, walk.level[0] < target
    is_broken = walk.broken.size[0] > 0
    if is_broken and is_short:
        is_broken = walk.sums[BREACH] > breach if flips else below(random, as_int64(2)) == 0
    is_fresh = flips == 0 and (not (is_broken or is_short) or below(random, as_int64(2)) == 0)
    lines, line, rising = land.element_items, as_int64(-1), is_short
    if is_fresh:
        rising = below(random, as_int64(2)) == 0
    elif is_broken:
        lines, line = land.row_items, _member(walk.broken, random, flips > 0)
        rising = walk.totals[line] < land.lower[line]
    elif is_short and walk.bare.size[0] > 0:
        line = _member(walk.bare, random, flips > 0)
    elif flips > 0:
        # An item that has just been added may have made a neighbour needless.
        item = walk.move[below(random, flips)]
        first, end = land.item_elements.start[item], land.item_elements.start[item + 1]
        if first < end:
            line = land.item_elements.places[first + below(random, end - first)]
    # The candidates are the line's items from a random one on, or else random items.
    count = walk.chosen.size[0]
    first, size = (count, len(land.mean) - count) if rising else (as_int64(0), count)
    if line >= 0:
        first, size = lines.start[line], lines.start[line + 1] - lines.start[line]
    at, rivals = below(random, size), 1 + below(random, as_int64(_RIVALS))
    best, least = -1, math.inf
    for _ in range(min(size, _SCAN)):
        if line >= 0:
            at = at + 1 if at + 1 < size else 0
            item = lines.places[first + at]
            helps = ((lines.numbers[first + at] > 0) == rising) != _has(walk.chosen, item)
        else:
            item, helps = walk.chosen.order[first + below(random, size)], True
        if helps and not walk.is_moved[item]:
            change = _change(land, walk, aim, item)
            if change < least:
                best, least = item, change
            rivals -= 1
            if rivals == 0:
                break
    return best


@inlined_step
def _change(land: Terrain, walk: Walk, aim: Aim, item: int) -> float:
    """About what a flip would add to the cost, less the worth of the levels that it gains."""
    is_chosen, gain = _has(walk.chosen, item), land.item_levels[item]
    first = land.item_elements.start[item]
    for at in range(first, min(land.item_elements.start[item + 1], first + _SCAN)):
        element = land.item_elements.places[at]
        if walk.covering[element] == is_chosen:
            gain += land.element_levels[element]
    risk = land.own_variance[item]
    price = aim.price + aim.factors[0] / (2 * math.sqrt(abs(walk.sums[VARIANCE]) + risk) + 1e-300)
    change = aim.mean_weight * land.mean[item] + price * risk - walk.sums[LEVEL_PENALTY] * gain
    return float(-change if is_chosen else change)


@step
def _flip(land: Terrain, walk: Walk, item: int) -> None:
    sums, sign = walk.sums, -1 if _has(walk.chosen, item) else 1
    _turn(walk.chosen, item)
    sums[MEAN] += sign * land.mean[item]
    sums[VARIANCE] += sign * land.own_variance[item]
    walk.level[0] += sign * land.item_levels[item]
    for at in range(land.item_rows.start[item], land.item_rows.start[item + 1]):
        row = land.item_rows.places[at]
        old = walk.totals[row]
        walk.totals[row] = new = old + sign * land.item_rows.numbers[at]
        before = max(land.lower[row] - old, old - land.upper[row], 0.0)
        after = max(land.lower[row] - new, new - land.upper[row], 0.0)
        sums[BREACH] += (after - before) * land.breach_costs[row]
        if (before > 0) != (after > 0):
            _turn(walk.broken, row)
    for at in range(land.item_elements.start[item], land.item_elements.start[item + 1]):
        element = land.item_elements.places[at]
        walk.covering[element] += sign
        if walk.covering[element] == (sign > 0):
            walk.level[0] += sign * land.element_levels[element]
            _turn(walk.bare, element)
    for at in range(land.item_factors.start[item], land.item_factors.start[item + 1]):
        factor, change = land.item_factors.places[at], sign * land.item_factors.numbers[at]
        sums[VARIANCE] += change * (2 * walk.exposures[factor] + change)
        walk.exposures[factor] += change


@inlined_step
def _energy(walk: Walk, aim: Aim, target: int) -> float:
    """Each broken row counts a little by itself, so that a breach by a hair is mended too."""
    short = max(target - walk.level[0], 0)
    breach = walk.sums[BREACH] + 0.1 * walk.broken.size[0]
    penalty = walk.sums[LEVEL_PENALTY] * short + walk.sums[ROW_PENALTY] * breach
    return float(_cost(walk.sums, aim, aim.factors[0]) + penalty)


@inlined_step
def _cost(sums: Floats, aim: Aim, factor: float) -> float:
    mean, variance = sums[MEAN], max(sums[VARIANCE], 0.0)
    return float(aim.mean_weight * mean + aim.price * variance + factor * math.sqrt(variance))


@inlined_step
def _record(walk: Walk, aim: Aim, finds: Finds, length: int) -> None:
    if walk.level[0] >= aim.low:
        band = min((walk.level[0] - aim.low) // finds.width, finds.costs.shape[1] - 1)
        for at in range(len(aim.factors)):
            cost = _cost(walk.sums, aim, aim.factors[at])
            if cost < finds.costs[at, band]:
                finds.costs[at, band] = cost
                finds.stops[at, band], finds.levels[at, band] = length, walk.level[0]


@inlined_step
def _tuned(penalty: float, is_broken: bool, least: float) -> float:
    return min(max(penalty * (1.05 if is_broken else 1 / 1.05), least), 1e9 * least)


@inlined_step
def _has(split: Split, number: int) -> bool:
    return bool(split.place[number] < split.size[0])


@inlined_step
def _member(split: Split, random: NDArray[np.uint64], recent: bool) -> int:
    """A random member. If a `recent` one is wanted, it is mostly the latest."""
    count = split.size[0]
    is_latest = recent and below(random, as_int64(4)) > 0
    return int(split.order[count - 1 if is_latest else below(random, count)])


@inlined_step
def _turn(split: Split, number: int) -> None:
    """Move a number to the other group, by swapping it with the one at the border."""
    place, leaves = split.place[number], _has(split, number)
    border = split.size[0] - leaves
    other = split.order[border]
    split.order[place], split.order[border] = other, number
    split.place[other], split.place[number] = place, border
    split.size[0] += -1 if leaves else 1
