"""Local search with element weights, for instances too dense for elimination.

The search stays just under the best cost known, and each step makes the elements that are still
uncovered count for more, until the sets that cover them become worth their price.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chancefront.arrays import Floats, Ints, Mask
from chancefront.compiling import as_int64, in_place_kernel, step
from chancefront.solvers.auto.cover.kernels.chance import below
from chancefront.solvers.auto.cover.kernels.incidence import Incidence, elements_of, sets_of

_SAMPLE = 80  # So many chosen sets are looked at for each removal.
_LIGHTER = 1 - 1e-10  # A saving must be larger than the drift of the running sum.


class Bag(NamedTuple):
    """A set of numbers with constant-time insertion, removal and sampling."""

    entries: Ints
    place: Ints
    size: Ints


class Weighting(NamedTuple):
    chosen: Bag
    bare: Bag
    counts: Ints
    owners: Ints  # the exclusive or of the chosen sets that cover an element
    urgency: Ints
    score: Ints  # the urgency that flipping a set would cover or uncover
    flipped_at: Ints
    clock: Ints  # The number of steps taken.
    chance: NDArray[np.uint64]


def blank_weighting(cover: Incidence, seed: int) -> Weighting:
    sets, elements = cover.sets, cover.elements
    return Weighting(
        chosen=Bag(np.zeros(sets, np.int64), np.zeros(sets, np.int64), np.array([0])),
        bare=Bag(np.arange(elements), np.arange(elements), np.array([elements])),
        counts=np.zeros(elements, np.int64),
        owners=np.zeros(elements, np.int64),
        urgency=np.ones(elements, np.int64),
        score=np.diff(cover.set_start),
        flipped_at=np.full(sets, -9),
        clock=np.zeros(1, np.int64),
        chance=np.array([seed], np.uint64),
    )


@in_place_kernel
def weighting_search(
    cover: Incidence, weight: Floats, state: Weighting, best: Mask, steps: int
) -> None:
    """Replace the full cover `best` by any lighter one that turns up.

    A blank state starts from `best`, and any other goes on from where it was.
    """
    first, limit, cost = state.clock[0], 0.0, 0.0
    for s in range(len(best)):
        if best[s]:
            limit += weight[s] * _LIGHTER
            if first == 0:
                _add(cover, state, s)
    for s in state.chosen.entries[: state.chosen.size[0]]:
        cost += weight[s]
    added = as_int64(-1)
    state.clock[0] += steps
    for now in range(first, first + steps):
        while cost >= limit and state.chosen.size[0] > 0:
            s = _least_useful(state, weight, added)
            _remove(cover, state, s)
            cost -= weight[s]
            state.flipped_at[s] = now
        if state.bare.size[0] == 0:
            best[:] = False
            for s in state.chosen.entries[: state.chosen.size[0]]:
                best[s] = True
            limit = cost * _LIGHTER
            continue
        for e in state.bare.entries[: state.bare.size[0]]:
            state.urgency[e] += 1
            for t in sets_of(cover, e):
                state.score[t] += 1
        e = state.bare.entries[below(state.chance, state.bare.size[0])]
        added = _most_useful(cover, state, weight, e, now)
        _add(cover, state, added)
        cost += weight[added]
        state.flipped_at[added] = now


@step
def _least_useful(state: Weighting, weight: Floats, spared: int) -> int:
    size = state.chosen.size[0]
    best, least = state.chosen.entries[0], np.inf
    for at in range(min(size, _SAMPLE)):
        s = state.chosen.entries[at if size <= _SAMPLE else below(state.chance, size)]
        loss = state.score[s] / weight[s]
        older = state.flipped_at[s] < state.flipped_at[best]
        if s != spared and (loss < least or (loss == least and older)):
            best, least = s, loss
    return best  # type: ignore[no-any-return]


@step
def _most_useful(cover: Incidence, state: Weighting, weight: Floats, e: int, now: int) -> int:
    best, most = 0, -1.0
    for s in sets_of(cover, e):
        gain = state.score[s] / weight[s] if now - state.flipped_at[s] > 2 else 0.0
        if gain > most or (gain == most and state.flipped_at[s] < state.flipped_at[best]):
            best, most = s, gain
    return best


@step
def _add(cover: Incidence, state: Weighting, s: int) -> None:
    _put(state.chosen, s)
    for e in elements_of(cover, s):
        if state.counts[e] == 0:
            _take(state.bare, e)
            for t in sets_of(cover, e):
                state.score[t] -= state.urgency[e] * (t != s)
        elif state.counts[e] == 1:
            state.score[state.owners[e]] -= state.urgency[e]
        state.counts[e] += 1
        state.owners[e] ^= s


@step
def _remove(cover: Incidence, state: Weighting, s: int) -> None:
    _take(state.chosen, s)
    for e in elements_of(cover, s):
        state.counts[e] -= 1
        state.owners[e] ^= s
        if state.counts[e] == 0:
            _put(state.bare, e)
            for t in sets_of(cover, e):
                state.score[t] += state.urgency[e] * (t != s)
        elif state.counts[e] == 1:
            state.score[state.owners[e]] += state.urgency[e]


@step
def _put(bag: Bag, entry: int) -> None:
    bag.entries[bag.size[0]], bag.place[entry] = entry, bag.size[0]
    bag.size[0] += 1


@step
def _take(bag: Bag, entry: int) -> None:
    bag.size[0] -= 1
    last = bag.entries[bag.size[0]]
    bag.entries[bag.place[entry]], bag.place[last] = last, bag.place[entry]
