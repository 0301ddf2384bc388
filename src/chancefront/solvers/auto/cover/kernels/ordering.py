"""An order in which to eliminate sets, such that no table grows past a given width.

Each element is a factor over its sets. Eliminating a set replaces the factors that mention it with
one table over its neighbours. The set of fewest neighbours goes first. Where even that one has too
many, a neighbour is frozen at its present value, which turns an exact solve into the exact repair
of a very large neighbourhood.
"""

from typing import NamedTuple

import numpy as np

from chancefront.arrays import Floats, Indices, Ints, Mask
from chancefront.compiling import as_int64, in_place_kernel, inline, step
from chancefront.solvers.auto.cover.kernels.incidence import Incidence, Positions


class Plan(NamedTuple):
    """Step i eliminates set `order[i]`, uses up its bucket of factors, and makes factor m + i."""

    order: Ints
    scope_start: Ints
    scopes: Positions
    bucket_start: Ints
    buckets: Ints
    frozen: Mask


class Workspace(NamedTuple):
    factors: Positions  # of each set, in the slots of its elements
    factor_end: Ints
    used: Mask
    marks: Indices  # the last search that met each set; NEVER once it is eliminated or frozen
    degree: Indices
    after: Indices  # with `before`, a ring of sets for each degree, whose head follows the sets
    before: Indices
    found: Ints
    neighbours: Ints
    counters: Ints  # the number of searches, and the lowest degree that may have a set


NEVER = 2**31 - 1


@in_place_kernel
def make_plan(
    cover: Incidence, plan: Plan, space: Workspace, width: int, chosen: Mask, dislike: Floats
) -> int:
    """Fill in a plan and return its number of steps.

    The neighbour with the highest degree times `dislike` is frozen first. With an empty `dislike`,
    all that remains is frozen as soon as anything must be.
    """
    sets = len(chosen)
    for s in range(sets):
        _enqueue(space, s, _gather(cover, plan, space, s, space.found))
    steps = as_int64(0)
    while True:
        s = _least(space)
        if s < 0:
            break
        count = _gather(cover, plan, space, s, space.neighbours)
        if count <= width:
            _eliminate(cover, plan, space, s, count, steps)
            steps += 1
        elif len(dislike) == 0:
            for rest in range(sets):
                plan.frozen[rest] |= space.marks[rest] != NEVER
            break
        else:
            worst = s
            for t in space.neighbours[:count]:
                if space.degree[t] * dislike[t] > space.degree[worst] * dislike[worst]:
                    worst = t
            count = _gather(cover, plan, space, worst, space.neighbours)
            plan.frozen[worst] = True
            _freeze(cover, space, worst, chosen[worst])
        for t in space.neighbours[:count]:
            _enqueue(space, t, _gather(cover, plan, space, t, space.found))
    return steps


@inline
def scope_of(plan: Plan, factor: int) -> Positions:
    return plan.scopes[plan.scope_start[factor] : plan.scope_start[factor + 1]]


@step
def _gather(cover: Incidence, plan: Plan, space: Workspace, s: int, found: Ints) -> int:
    """Put the neighbours of a set in `found`, and return how many there are."""
    space.counters[0] += 1
    now, marks, count = space.counters[0], space.marks, 0
    marks[s] = now
    for factor in space.factors[cover.set_start[s] : space.factor_end[s]]:
        if space.used[factor]:
            continue
        for t in scope_of(plan, factor):
            found[count] = t
            count += marks[t] < now
            marks[t] = max(marks[t], now)
            if count == len(found) - 1:
                return len(found) - 1
    return count


@step
def _eliminate(cover: Incidence, plan: Plan, space: Workspace, s: int, count: int, at: int) -> None:
    made = len(cover.element_start) - 1 + at
    end = plan.bucket_start[at]
    for factor in space.factors[cover.set_start[s] : space.factor_end[s]]:
        if not space.used[factor]:
            space.used[factor] = True
            plan.buckets[end] = factor
            end += 1
    plan.order[at], plan.bucket_start[at + 1] = s, end
    plan.scope_start[made + 1] = plan.scope_start[made] + count
    space.marks[s] = NEVER
    _unlink(space, s)
    for place, t in enumerate(space.neighbours[:count]):
        plan.scopes[plan.scope_start[made] + place] = t
        # A neighbour has just lost at least one factor, so the new one fits in its slots.
        end = cover.set_start[t]
        for factor in space.factors[end : space.factor_end[t]]:
            space.factors[end] = factor
            end += not space.used[factor]
        space.factors[end] = made
        space.factor_end[t] = end + 1


@step
def _freeze(cover: Incidence, space: Workspace, s: int, covers: bool) -> None:
    space.marks[s] = NEVER
    _unlink(space, s)
    if covers:
        for factor in space.factors[cover.set_start[s] : space.factor_end[s]]:
            space.used[factor] |= factor < len(cover.element_start) - 1


@step
def _unlink(space: Workspace, s: int) -> None:
    space.after[space.before[s]], space.before[space.after[s]] = space.after[s], space.before[s]


@step
def _enqueue(space: Workspace, s: int, degree: int) -> None:
    _unlink(space, s)
    head = len(space.degree) + degree
    first = space.after[head]
    space.degree[s], space.before[s], space.after[s] = degree, head, first
    space.after[head] = space.before[first] = s
    space.counters[1] = min(space.counters[1], degree)


@step
def _least(space: Workspace) -> int:
    for degree in range(space.counters[1], len(space.found)):
        head = len(space.degree) + degree
        if space.after[head] != head:
            space.counters[1] = degree
            return int(space.after[head])
    return -1


def blank_plan(cover: Incidence, width: int) -> tuple[Plan, Workspace]:
    sets, factors = cover.sets, cover.sets + cover.elements
    plan = Plan(
        order=np.empty(sets, np.int64),
        scope_start=np.concatenate([cover.element_start, np.empty(sets, np.int64)]),
        scopes=np.empty(cover.size + sets * width, np.uint32),
        bucket_start=np.zeros(sets + 1, np.int64),
        buckets=np.empty(factors, np.int64),
        frozen=np.zeros(sets, bool),
    )
    plan.scopes[: cover.size] = cover.element_sets
    degrees = 2 * width + 4  # neighbours are counted no further
    rings = np.arange(sets + degrees, dtype=np.int32)
    return plan, Workspace(
        factors=cover.set_elements.copy(),
        factor_end=cover.set_start[1:].copy(),
        used=np.zeros(factors, bool),
        marks=np.zeros(sets, np.int32),
        degree=np.zeros(sets, np.int32),
        after=rings,
        before=rings.copy(),
        found=np.empty(degrees, np.int64),
        neighbours=np.empty(degrees, np.int64),
        counters=np.zeros(2, np.int64),
    )
