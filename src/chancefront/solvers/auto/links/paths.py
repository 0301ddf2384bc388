"""The lines of a route, by SciPy's Dijkstra."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.sparse.csgraph import dijkstra

from chancefront.arrays import Floats, Indices, Ints, Mask
from chancefront.problems.connectivity import renumbered
from chancefront.problems.links import Route
from chancefront.solvers.auto.links.brackets import (
    Bracket,
    Hull,
    Vertices,
    chord,
    crossing,
    weights_at,
)
from chancefront.solvers.auto.links.bundles import Bundles, pair_keys

# An arc is kept unless it is too heavy by this share, which is far more than sums are off by.
_KEEPING_MARGIN = 1e-9


@dataclass(frozen=True, eq=False)
class Arcs:
    """The ways in which links can be travelled, sorted by `pair_keys`."""

    links: Ints
    tails: Indices
    heads: Indices
    mean: Floats
    variance: Floats
    count: int  # The number of nodes.
    origin: int
    destination: int

    @classmethod
    def of(cls, route: Route) -> Self:
        is_loop = route._ends[:, 0] == route._ends[:, 1]
        links, tails, heads = route._arcs(~route.forbidden & ~is_loop)
        count, costs = route._node_count, route.costs
        order = np.argsort(pair_keys(tails, heads, count), kind="stable")
        links = links[order]
        columns = links, tails[order], heads[order], costs.mean[links], costs.variance[links]
        return cls(*columns, count, route._origin, route._destination)

    @cached_property
    def bundles(self) -> Bundles:
        return Bundles(self.tails, self.heads, self.count)

    def only(self, kept: Ints) -> Self:
        """Some of the arcs, in their order, with only the nodes that they need."""
        ends = np.array([self.origin, self.destination])
        count, (tails, heads, new) = renumbered(
            self.count, self.tails[kept], self.heads[kept], ends
        )
        columns = self.links[kept], tails, heads, self.mean[kept], self.variance[kept]
        return type(self)(*columns, count, int(new[0]), int(new[1]))

    def shortest(self, weights: Floats) -> tuple[Ints | None, Floats]:
        """The arcs of a lightest path if there is one, and each node's distance from the origin."""
        matrix = self.bundles.matrix(weights)
        distances, before = dijkstra(matrix, indices=self.origin, return_predecessors=True)
        if np.isinf(distances[self.destination]):
            return None, distances
        backwards = [self.destination]
        while backwards[-1] != self.origin:
            backwards.append(int(before[backwards[-1]]))
        nodes = np.array(backwards[::-1])
        return self.bundles.lightest(nodes[:-1], nodes[1:], weights), distances

    def remaining(self, weights: Floats) -> Floats:
        """Each node's distance to the destination."""
        return np.asarray(dijkstra(self.bundles.matrix(weights).T, indices=self.destination))

    def solved(self, price: float) -> "PathLine | None":
        """None if no path leads to the destination."""
        weights = weights_at(price, self.mean, self.variance)
        path, distances = self.shortest(weights)
        if path is None:
            return None
        vertex = Vertices.of(price, self.mean[path], self.variance[path])
        through = distances[self.tails] + weights + self.remaining(weights)[self.heads]
        return PathLine(self, Hull.of(self.links[path], vertex), through)


@dataclass(frozen=True, eq=False)
class PathLine:
    arcs: Arcs
    hull: Hull
    through: Floats  # For each arc, the least weight of a way to the destination that takes it.

    def up_to(self, higher: Self) -> "PathBracket":
        """The bracket between two lines, without the arcs that no best path in it can take.

        The chord of `through` is a floor under any way along an arc. The lighter of the two end
        paths is a ceiling over the best one, and it is furthest above any chord at the crossing.
        So an arc whose chord is above the ceiling there is of no use anywhere in the bracket.
        """
        low, high = self.hull.lines, higher.hull.lines
        price, gap = crossing(low, high)
        if gap[0] > 0:
            ceiling = (low.mean + price * low.variance) * (1 + _KEEPING_MARGIN)
            useful = chord(price, low.price, self.through, high.price, higher.through) <= ceiling
        else:
            useful = self._on_path() | higher._on_path()
        kept = np.flatnonzero(useful)
        arcs = self.arcs.only(kept)
        ends = (replace(end, arcs=arcs, through=end.through[kept]) for end in (self, higher))
        return PathBracket(*ends)

    def _on_path(self) -> Mask:
        return np.isin(self.arcs.links, self.hull.toggles)


@dataclass(frozen=True, eq=False)
class PathBracket:
    low: PathLine
    high: PathLine

    @property
    def prices(self) -> tuple[float, float]:
        return float(self.low.hull.lines.price[0]), float(self.high.hull.lines.price[0])

    @property
    def size(self) -> int:
        return len(self.low.through)

    def split(self, price: float) -> tuple[Hull, list[Bracket]]:
        hull, halves = self._split(price)
        return hull, list(halves)

    def search(self, gap: float) -> Iterator[Hull | None]:
        found, waiting = [self.low.hull, self.high.hull], [self]
        while waiting:
            bracket = waiting.pop()
            price, own_gap = crossing(bracket.low.hull.lines, bracket.high.hull.lines)
            if own_gap[0] > gap:
                hull, halves = bracket._split(float(price[0]))
                found.append(hull)
                waiting += halves
                yield None
        found.sort(key=lambda hull: float(hull.lines.price[0]))
        paths = [np.zeros(0, np.int64), *(hull.toggles for hull in found)]
        changes = [np.setxor1d(*pair, assume_unique=True) for pair in pairwise(paths)]
        stops = np.unique(np.cumsum([len(change) for change in changes]))
        yield Hull(np.concatenate(changes), stops, Vertices.join([hull.lines for hull in found]))

    def _split(self, price: float) -> tuple[Hull, list["PathBracket"]]:
        middle = self.low.arcs.solved(price)
        assert middle is not None  # The paths of both ends are always kept.
        return middle.hull, [self.low.up_to(middle), middle.up_to(self.high)]
