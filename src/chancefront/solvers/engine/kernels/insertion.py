"""A child enters the population, and the members that it weakly dominates leave."""

from chancefront.compiling import inlined_step, step
from chancefront.solvers.engine.kernels.lookup import (
    entry,
    lane_for,
    shelf_for,
    weakly_dominates,
    weight_of,
)
from chancefront.solvers.engine.kernels.machine import lowest_one
from chancefront.solvers.engine.kernels.state import (
    HIGHEST,
    LANES,
    LEVEL,
    MAX_SIZE,
    MEAN,
    SIZE,
    SLOT,
    VARIANCE,
    Index,
    Population,
    Vector,
)


@inlined_step
def has_room(population: Population, index: Index) -> bool:
    """Whether one more child can enter."""
    free_slot: bool = population.counts[SIZE] < len(population.slots)
    return free_slot and index.used[0] < len(index.shelves)


@step
def insert(population: Population, index: Index, child: Vector, slot: int) -> None:
    """Take in a child that no member strictly dominates."""
    size = population.counts[SIZE]
    for leaver in range(_remove_dominated(index, child)):
        size -= 1
        _move(population, index.removed[leaver], size)
    _move(population, slot, size)
    _add(index, child, slot)
    population.counts[SIZE] = size + 1
    population.counts[MAX_SIZE] = max(population.counts[MAX_SIZE], size + 1)


@inlined_step
def _move(population: Population, slot: int, place: int) -> None:
    """Swap a slot with the one at a place in the list of slots."""
    other, vacated = population.slots[place], population.places[slot]
    population.slots[place], population.places[slot] = slot, place
    population.slots[vacated], population.places[other] = other, vacated


@inlined_step
def _remove_dominated(index: Index, child: Vector) -> int:
    """Move what the child weakly dominates to `index.removed`, last first, and count it."""
    count, weight = 0, weight_of(index, child)
    for place in range(shelf_for(index, child.level, HIGHEST), -1, -1):
        shelf = index.shelves[place]
        if shelf.most_so_far < weight:
            break
        cheap = (shelf.most_mean < child.mean) | (shelf.most_variance < child.variance)
        if cheap | (shelf.most_weight < weight):
            continue
        block, length = shelf.block, shelf.length
        hits = 0
        for lane in range(LANES):
            hits |= weakly_dominates(child, entry(index, block, lane)) << lane
        if not hits:
            continue
        kept = lowest_one(hits)
        for lane in range(length - 1, kept - 1, -1):
            index.removed[count] = index.entries[block, SLOT, lane]
            count += (hits >> lane) & 1
        for lane in range(kept, length):
            _copy_entry(index, block, lane, block, kept)
            kept += 1 - ((hits >> lane) & 1)
        _shorten(index, place, kept)
        if kept == 0 and index.used[0] > 1:
            index.used[0] -= 1
            _move_shelf(index, place, index.used[0])
    return count


@inlined_step
def _add(index: Index, child: Vector, slot: int) -> None:
    place = shelf_for(index, child.level, child.mean)
    shelf = index.shelves[place]
    block = shelf.block
    lane = lane_for(index, block, child.level, child.mean)
    for later in range(shelf.length, lane, -1):
        _copy_entry(index, block, later - 1, block, later)
    index.entries[block, MEAN, lane] = child.mean
    index.entries[block, VARIANCE, lane] = child.variance
    index.entries[block, LEVEL, lane] = child.level
    index.entries[block, SLOT, lane] = slot
    shelf.length += 1
    _measure(index, place)
    if shelf.length == LANES:
        _split(index, place)


@step
def _split(index: Index, place: int) -> None:
    """Give the upper half of a full block to a free one."""
    half = LANES // 2
    index.used[0] += 1
    _move_shelf(index, index.used[0] - 1, place + 1)
    lower, upper = index.shelves[place], index.shelves[place + 1]
    for lane in range(LANES):
        _copy_entry(index, lower.block, half + lane % half, upper.block, lane)
    upper.first_mean, _, upper.first_level = entry(index, upper.block, 0)
    upper.length, upper.least_onward, upper.most_so_far = (
        LANES,
        lower.least_onward,
        lower.most_so_far,
    )
    _shorten(index, place + 1, half)
    _shorten(index, place, half)


@step
def _move_shelf(index: Index, source: int, place: int) -> None:
    """Move a free block's shelf to another place, and shift those in between."""
    shelves = index.shelves
    block = shelves[source].block
    direction = 1 if place > source else -1
    for between in range(source, place, direction):
        shelves[between] = shelves[between + direction]
    shelves[place].block = block


@inlined_step
def _copy_entry(index: Index, block: int, lane: int, to_block: int, to_lane: int) -> None:
    for column in range(4):
        index.entries[to_block, column, to_lane] = index.entries[block, column, lane]


@inlined_step
def _shorten(index: Index, place: int, length: int) -> None:
    shelf = index.shelves[place]
    for lane in range(length, shelf.length):
        for column in range(4):
            index.entries[shelf.block, column, lane] = HIGHEST
    shelf.length = length
    _measure(index, place)


@step
def _measure(index: Index, place: int) -> None:
    """Set a shelf's least and most figures from the entries of its block."""
    shelf = index.shelves[place]
    least_mean = least_variance = least_weight = HIGHEST
    most_mean = most_variance = most_weight = -1
    for lane in range(LANES):
        member = entry(index, shelf.block, lane)
        weight = weight_of(index, member)
        least_mean = min(least_mean, member.mean)
        least_variance = min(least_variance, member.variance)
        least_weight = min(least_weight, weight)
        used = member.mean < HIGHEST
        most_mean = max(most_mean, member.mean if used else -1)
        most_variance = max(most_variance, member.variance if used else -1)
        most_weight = max(most_weight, weight if used else -1)
    shelf.least_mean, shelf.most_mean = least_mean, most_mean
    shelf.least_variance, shelf.most_variance = least_variance, most_variance
    shelf.least_weight, shelf.most_weight = least_weight, most_weight
    _pass_on(index, place)


@inlined_step
def _pass_on(index: Index, place: int) -> None:
    """Update `least_onward` and `most_so_far` in all shelves that a change in one affects."""
    shelves, last = index.shelves, index.used[0] - 1
    least = shelves[place + 1].least_onward if place < last else HIGHEST
    for at in range(place, -1, -1):
        least = min(least, shelves[at].least_weight)
        if at < place and shelves[at].least_onward == least:
            break
        shelves[at].least_onward = least
    most = shelves[place - 1].most_so_far if place else -1
    for at in range(place, last + 1):
        most = max(most, shelves[at].most_weight)
        if at > place and shelves[at].most_so_far == most:
            break
        shelves[at].most_so_far = most
