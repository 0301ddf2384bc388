"""An elimination that counts what is covered, and so solves a line at all levels at once.

The sets are joined into ever larger *groups*. An element is *open* in a group if sets both inside
and outside the group cover it, and *closed* once all its sets are inside. The rest of the instance
sees only which open elements a selection covers, so that is the selection's *state*. A group's
table holds the least weight for each state and each level of the closed elements. The last group
has no open elements, and its one row is the answer.

The number of states grows with the number of different unions of sets, and not with the number of
open elements. So cliques, which make the tree width large, cost little here.
"""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

import numpy as np

from chancefront.arrays import Floats, Ints, Mask
from chancefront.solvers.auto.cover.kernels.incidence import Incidence
from chancefront.solvers.auto.cover.kernels.tables import Pairs, convolve, trace

# Each of these limits stands for roughly a tenth of a second.
_MOST_PLANNING = 150_000  # Pairs of groups compared, and pairs of states combined.
_MOST_SUMS = 10**9
_MOST_ENTRIES = 10**7  # In all tables together.


class TooWideError(Exception):
    """The tables would grow past their limits."""


@dataclass(eq=False)
class _Group:
    open: frozenset[int]
    states: list[tuple[int, float]]  # The open elements covered, as bits, and the least excess.
    width: int  # The number of columns of its table.
    parts: tuple[int, int] = (-1, -1)
    pairs: Pairs | None = None


class Counting:
    """The lightest selection of each level up to `top`, among those within an excess.

    Choosing a set of positive `reduced` weight adds that much to a selection's *excess*, and so
    does leaving out one of negative reduced weight. Selections whose excess is above `allowance`
    may be missed, which keeps the tables small. This assumes that all subsets are allowed.
    """

    def __init__(
        self,
        cover: Incidence,
        levels: Ints,
        weight: Floats,
        top: int,
        reduced: Floats,
        allowance: float,
    ) -> None:
        """Raises a TooWideError before the heavy work, if that would take too long."""
        self._levels, self._top, self._allowance = levels.tolist(), top, allowance
        self._sets = cover.sets
        self._planning = int((np.diff(cover.element_start) ** 2).sum()) // 8 + 20 * cover.sets
        self._sums = self._entries = 0
        self._check_limits()
        self._holders = [
            set(sets.tolist()) for sets in np.split(cover.element_sets, cover.element_start[1:-1])
        ]
        self._groups: list[_Group] = []
        self._tables: list[Floats] = []
        for s, elements in enumerate(np.split(cover.set_elements, cover.set_start[1:-1])):
            self._add_set(elements.tolist(), float(weight[s]), float(reduced[s]))
        self._join_all()
        for group in self._groups[cover.sets :]:
            assert group.pairs is not None
            self._tables.append(np.full((len(group.states), group.width), np.inf))
            first, second = (self._tables[part] for part in group.parts)
            convolve(first, second, group.pairs, self._tables[-1])
        # For each level from 0, the least weight. It is infinite where nothing reaches the level.
        self.weights = np.full(top + 1, np.inf)
        self.weights[: self._groups[-1].width] = self._tables[-1].min(axis=0)

    def selections(self, levels: Ints) -> Mask:
        """A row for each of some levels of finite weight, with the sets chosen for it."""
        states = self._tables[-1][:, levels].argmin(axis=0)  # Only a lone set has two states.
        wanted = {len(self._groups) - 1: np.column_stack([states, levels])}
        for at in range(len(self._groups) - 1, self._sets - 1, -1):
            group, sources = self._groups[at], np.zeros((2, len(levels), 2), np.int64)
            assert group.pairs is not None
            first, second = (self._tables[part] for part in group.parts)
            trace(first, second, group.pairs, wanted.pop(at), sources)
            wanted.update(zip(group.parts, sources, strict=True))
        return np.column_stack([wanted[s][:, 0] == 1 for s in range(self._sets)])

    def _add_set(self, elements: list[int], weight: float, reduced: float) -> None:
        """A group of one set, which is left out in state 0 and chosen in state 1."""
        shared = frozenset(e for e in elements if len(self._holders[e]) > 1)
        own_level = sum(self._levels[e] for e in elements if e not in shared)
        table = np.full((2, min(own_level, self._top) + 1), np.inf)
        table[0, 0], table[1] = 0.0, weight
        states = [(0, max(-reduced, 0.0)), (_bits(shared), max(reduced, 0.0))]
        self._groups.append(_Group(shared, states, table.shape[1]))
        self._tables.append(table)

    def _join_all(self) -> None:
        """Always join the two neighbours that add the fewest open elements to the larger one."""
        apart = set(range(self._sets))
        heap = [(self._growth(a, b), a, b) for a in apart for b in self._neighbours(a) if a < b]
        heapq.heapify(heap)
        while heap:
            _, a, b = heapq.heappop(heap)
            if a in apart and b in apart:
                joined = self._join(a, b)
                apart ^= {a, b, joined}
                for other in self._neighbours(joined):
                    heapq.heappush(heap, (self._growth(other, joined), other, joined))
        # What is left are the components, which share no element.
        whole, *rest = sorted(apart, key=lambda at: (self._groups[at].width, at))
        for component in rest:
            whole = self._join(whole, component)

    def _neighbours(self, at: int) -> set[int]:
        return set().union(*(self._holders[e] for e in self._groups[at].open)) - {at}

    def _growth(self, a: int, b: int) -> tuple[int, int]:
        self._planning += 1
        first, second = self._groups[a].open, self._groups[b].open
        common = first & second
        left_open = len(first) + len(second) - len(common)
        left_open -= sum(len(self._holders[e]) == 2 for e in common)
        return left_open - max(len(first), len(second)), left_open

    def _join(self, a: int, b: int) -> int:
        """Plan the join of two groups, and return the number of the new one."""
        a, b = sorted((a, b), key=lambda at: self._groups[at].width)
        first, second, joined = self._groups[a], self._groups[b], len(self._groups)
        closed = [e for e in first.open & second.open if len(self._holders[e]) == 2]
        still_open = (first.open | second.open).difference(closed)
        for e in still_open:
            self._holders[e] -= {a, b}
            self._holders[e].add(joined)
        self._planning += len(first.states) * len(second.states)
        self._check_limits()
        states, pairs = self._combine(first, second, closed)
        closed_level = sum(self._levels[e] for e in closed)
        width = min(first.width + second.width - 2 + closed_level, self._top) + 1
        self._sums += len(pairs.gain) * first.width * second.width
        self._entries += len(states) * width
        self._check_limits()
        self._groups.append(_Group(still_open, states, width, (a, b), pairs))
        return joined

    def _combine(
        self, first: _Group, second: _Group, closed: list[int]
    ) -> tuple[list[tuple[int, float]], Pairs]:
        """The states of a joined group, and the pairs of states that lead to each."""

        @cache
        def level_of(bits: int) -> int:
            return sum(self._levels[e] for e in closed if bits >> e & 1)

        closing = _bits(frozenset(closed))
        ways: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
        least: dict[int, float] = {}
        for i, (ours, our_excess) in enumerate(first.states):
            for j, (theirs, their_excess) in enumerate(second.states):
                if (excess := our_excess + their_excess) <= self._allowance:
                    counted = (ours | theirs) & closing
                    state = (ours | theirs) ^ counted
                    ways[state].append((i, j, level_of(counted)))
                    least[state] = min(least.get(state, excess), excess)
        columns = np.array([way for each in ways.values() for way in each], np.int64).T.copy()
        start = np.array([0, *accumulate(map(len, ways.values()))], np.int64)
        return list(least.items()), Pairs(columns[0], columns[1], columns[2], start)

    def _check_limits(self) -> None:
        used = self._planning / _MOST_PLANNING, self._sums / _MOST_SUMS
        if max(*used, self._entries / _MOST_ENTRIES) > 1:
            raise TooWideError


def _bits(elements: frozenset[int]) -> int:
    return sum(1 << e for e in elements)
