"""The most coverage within a budget: when to search, and when to leave the time to the proof.

Where sets overlap much, the relaxation lies far below every selection, and no proof will end in
time. There the search gets the workers until it has stalled for long. Where the relaxation is
close, the search soon gives way.
"""

import math

import numpy as np

from chancefront.arrays import Ints
from chancefront.solvers.auto.cover.model import CoverModel
from chancefront.solvers.auto.cover.partial import improve_line
from chancefront.solvers.auto.cover.tabu import FEW_CHOSEN, TabuSearch
from chancefront.solvers.auto.cover.tradeoff import Tradeoff
from chancefront.solvers.auto.seam import Step, Steps

_FEWEST_WALKS = 4
_WALKS_A_SET = 100  # The patience where the floor is 0. It falls with the square of the gap.
_LONGEST_DELAY = 2000  # The most walks without a gain for which the proof is held back.


class BudgetSearch:
    """One worker's search. It follows the best selection in the ledger, whoever found that."""

    def __init__(self, model: CoverModel, budget: float, factor: float) -> None:
        self._model, self._budget, self._factor = model, budget, factor
        self._tabu = TabuSearch(model)
        self._level, self._stalled = -1, 0  # The best level, and the walks since it last rose.
        self._best: Ints = np.zeros(0, np.int64)
        self._price = self._room = 0.0

    def before_proof(self) -> Steps:
        """Get one quick floor, and keep searching if it shows that a proof is far off."""
        while self._look() and self._stalled < _FEWEST_WALKS and len(self._best) <= FEW_CHOSEN:
            yield self._walk()
        if not self._look() or len(self._best) > FEW_CHOSEN:
            return
        tradeoff, level = Tradeoff(self._model, self._price), self._level + 1
        yield from tradeoff.solve(tradeoff.slope(level), towards=level, briefly=True)
        while self._look() and self._stalled < min(self._patience(), _LONGEST_DELAY):
            for _ in range(_FEWEST_WALKS):
                yield self._walk()

    def beside_proof(self) -> Steps:
        """Search until that stalls. Large selections also get the searches of the next level."""
        rounds = 0
        while self._look() and self._stalled < self._patience():
            for _ in range(_FEWEST_WALKS):
                yield self._walk()
            if len(self._best) > FEW_CHOSEN and self._look() and self._stalled >= _FEWEST_WALKS:
                yield from improve_line(self._model, self._price, self._level + 1, rounds)
                rounds += 1

    def _walk(self) -> Step:
        self._stalled += 1
        return Step(self._tabu.within_budget(self._budget, self._factor, self._best))

    def _look(self) -> bool:
        """Take up the best selection that fits, and say whether there is one below the top."""
        model, points = self._model, self._model.ledger.points
        costs = points.costs(self._factor)
        fitting = np.flatnonzero(costs <= self._budget)
        if not fitting.size:
            return False
        highest = fitting[points.value[fitting] == points.value[fitting].max()]
        point = int(highest[np.argmin(costs[highest])])
        level = int(model.ledger.grid.nearest_levels(points.value[[point]])[0])
        if level > self._level:
            self._level, self._stalled = level, 0
        self._best = np.flatnonzero(model.selection(points.selection(point)))
        variance = float(points.variance[point])
        # The line that touches the cost at this selection, and the most that it may weigh.
        self._price = self._factor / (2 * math.sqrt(variance)) if variance else 0.0
        self._room = self._budget - self._price * variance
        return level < model.top_level

    def _patience(self) -> float:
        """How many walks may fail, given how far the next level's floor is from the budget."""
        floor = self._model.ledger.floor(self._price, self._level + 1)
        gap = 1 - floor / self._room if floor < self._room else 0.0
        return _FEWEST_WALKS + _WALKS_A_SET * self._model.cover.sets * gap**2
