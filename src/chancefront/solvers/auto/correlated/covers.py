"""What a cover adds to the ascent: local search, and a proof on the sets that stay in doubt."""

import copy
import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from chancefront.arrays import Floats, Ints, Mask
from chancefront.front.bounds import Bounds
from chancefront.problems.coverage import Coverage
from chancefront.solvers.auto.correlated.ascent import Ascent
from chancefront.solvers.auto.correlated.kernels.covers import Cover, Sets, improve
from chancefront.solvers.auto.correlated.kernels.relaxation import Objective
from chancefront.solvers.auto.general.solver import GeneralSolver
from chancefront.solvers.auto.ledger import Ledger
from chancefront.solvers.auto.seam import Context, Step, Steps

_PASSES = 4
_MOST_PAIRS = 10_000_000  # Containment is tested only if so many overlaps are to be counted.
_MOST_ENTRIES = 60_000  # HiGHS gets no more than this.


class Covers:
    def __init__(self, context: Context) -> None:
        problem, covariance = context.problem, context.problem.costs._covariance
        assert isinstance(problem, Coverage) and covariance is not None
        self._context, self._problem, self._factors = context, problem, covariance.factors.shape[0]
        shape = len(problem), len(problem.element_levels)
        entries = np.ones(len(problem.members), np.float32), problem.members, problem.starts
        self._table: Any = sparse.csr_array(entries, shape=shape)
        by_set = sparse.csc_array(covariance.factors)
        tables = (
            problem.starts,
            problem.members,
            problem.element_levels,
            by_set.indptr,
            by_set.indices,
        )
        self._sets = Sets(
            *(np.array(table, np.int64) for table in tables),
            *(np.array(amounts) for amounts in (by_set.data, problem.costs.mean, covariance.own)),
            ~problem.required & ~problem.forbidden,
        )

    def polished(self, objective: Objective, level: int, one: Mask, other: Mask | None) -> Mask:
        """Improve a selection by local search, in which it may also take over pieces of another.

        A piece is a group of sets in which the two differ, and which shares no element with the
        other groups unless both cover it anyway.
        """
        differing = np.flatnonzero(one != (one if other is None else other))
        pieces = np.zeros(0, np.int64)
        if other is not None and differing.size:
            links = self._table[differing][:, np.flatnonzero(~self._problem.covered(one & other))]
            graph = sparse.block_array([[None, links], [links.T, None]])
            pieces = connected_components(graph, directed=False)[1][: len(differing)]
        starts = np.append(0, np.cumsum(np.bincount(pieces))).astype(np.int64)
        groups = starts, differing[np.argsort(pieces, kind="stable")]
        cover = Cover.empty(self._sets, self._factors)
        improve(self._sets, objective, level, np.array(one), groups, _PASSES, cover)
        return cover.chosen

    def proof(self, ascent: Ascent, price: float, level: int) -> Steps | None:
        """Solve a line exactly, if the ascent has left few enough sets in doubt for HiGHS."""
        if ascent.tangent is None or ascent.best is None:
            return None
        margin = ascent.gap + 1e-9 * (ascent.reached + ascent.tangent.constant)
        inside, outside, entries = self._decided(ascent.tangent.weights, margin, level)
        if entries > _MOST_ENTRIES:
            return None
        problem = copy.copy(self._problem)
        problem.required, problem.forbidden = inside, outside
        ledger = _Relaying(problem, self._context.ledger, (price, level, ascent.reached))
        ledger.offer(ascent.best)
        ledger.offer(~outside)
        solver = GeneralSolver(replace(self._context, problem=problem, ledger=ledger))
        return (Step(step.evaluations, searching=False) for step in solver.solve_line(price, level))

    def _decided(self, weights: Floats, margin: float, level: int) -> tuple[Mask, Mask, int]:
        """The sets in, and those out of, every selection within `margin` of the least weight.

        A selection that some exchange makes lighter by more than the margin is not within it. Also
        returns how many entries of the table are still open.
        """
        problem = self._problem
        inside = problem.required | (~problem.forbidden & (weights < -margin))
        outside, needed = problem.forbidden.copy(), problem.element_levels > 0
        needed &= problem.covered(~outside)
        spare = problem.top_level() - level
        is_full = bool(np.all(problem.element_levels[needed] > spare))
        while True:
            sets = np.flatnonzero(~inside & ~outside)
            elements = np.flatnonzero(needed & ~problem.covered(inside))
            table = self._table[sets][:, elements]
            outside[sets[_replaceable(table, weights[sets], margin)]] = True
            if is_full:
                table = self._table[sets[~outside[sets]]][:, elements].tocsc()
                alone = table.indices[table.indptr[:-1][np.diff(table.indptr) == 1]]
                inside[sets[~outside[sets]][alone]] = True
                # An element is covered anyway if its sets include all those of another.
                inner, outer, is_strict = _contained(table.T.tocsr())
                needed[elements[outer[is_strict | (inner < outer)]]] = False
            if not (inside | outside)[sets].any() and needed[elements].all():
                return inside, outside, int(table.nnz)


def _replaceable(table: Any, weights: Floats, margin: float) -> Mask:
    """The sets whose elements other sets cover, for less by more than the margin.

    The others are one set that holds them all, or the lightest set of each element. One that is
    chosen already adds no weight, so no weight counts as less than 0.
    """
    paid = np.maximum(weights, 0.0)
    lightest = np.full(table.shape[1], math.inf)
    np.minimum.at(lightest, table.indices, np.repeat(paid, np.diff(table.indptr)))
    replaceable: Mask = weights > table @ lightest + margin
    inner, outer, _ = _contained(table)
    replaceable[inner[weights[inner] > paid[outer] + margin]] = True
    return replaceable


def _contained(table: Any) -> tuple[Any, Any, Mask]:
    """The pairs of rows of which the first lies within the second, and whether it is smaller."""
    if (np.bincount(table.indices).astype(float) ** 2).sum() > _MOST_PAIRS:
        table = table[:0]
    sizes, overlaps = np.diff(table.indptr), (table @ table.T).tocoo()
    is_within = (overlaps.data == sizes[overlaps.row]) & (overlaps.row != overlaps.col)
    inner, outer = overlaps.row[is_within], overlaps.col[is_within]
    return inner, outer, sizes[inner] < sizes[outer]


class _Relaying(Ledger):
    """The ledger of a narrowed problem, which passes on what holds for the whole one at once."""

    def __init__(self, problem: Coverage, whole: Ledger, line: tuple[float, int, float]) -> None:
        """`line` is a price, a level, and a floor under the selections that are left out."""
        super().__init__(problem)
        self._whole, self._line = whole, line

    def offer(self, selection: Mask) -> int | None:
        self._whole.offer(selection)
        return super().offer(selection)

    def offer_chain(self, toggles: Ints, stops: Ints, levels: Ints) -> None:
        self._whole.offer_chain(toggles, stops, levels)
        super().offer_chain(toggles, stops, levels)

    def prove(self, bounds: Bounds) -> None:
        super().prove(bounds)
        price, level, elsewhere = self._line
        self._whole.prove_line(price, level, min(elsewhere, self.floor(price, level)))
