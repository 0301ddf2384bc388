"""One line at one level as an integer program, cut down by its relaxation."""

import math

import numpy as np

from chancefront.arrays import Floats, Mask
from chancefront.solvers.auto import highs
from chancefront.solvers.auto.cover.instance import Instance, restrict
from chancefront.solvers.auto.cover.kernels.incidence import covered_by
from chancefront.solvers.auto.cover.model import CoverModel
from chancefront.solvers.auto.cover.program import CoverProgram, branch
from chancefront.solvers.auto.cover.relaxation import Relaxation


class LevelProgram:
    def __init__(self, model: CoverModel, price: float, level: int, slope: float) -> None:
        """`slope` is the multiplier of the level; a good one decides most sets."""
        self._model, self._price, self._level, self._slope = model, price, level, slope
        ends = np.array([0, model.cover.sets]), np.array([0, model.cover.elements])
        self._weight = model.weights(price)
        whole = Instance(model.cover, self._weight, model.penalties(slope), *ends)
        self._relaxation = Relaxation(whole)
        self._fell_short = False  # HiGHS has returned a selection just under the level

    def solve(self, attempt: int) -> bool:
        """Record what one call of HiGHS finds and proves, and say whether the line is done."""
        model, relaxation = self._model, self._relaxation
        relaxation.tighten(relaxation.usual_sweeps)
        best, known = model.best(self._price, self._level)
        gap = best + self._slope * (model.top_level - self._level) - relaxation.floors
        inside, outside = relaxation.decided(gap)
        paid = float(self._weight[inside].sum())
        open_ = ~inside & ~outside & (self._weight <= best - paid)
        if model.level(inside) >= self._level:
            model.publish(inside, self._price)
            best = min(best, paid)
        if paid >= best or model.level(inside | open_) < self._level:
            model.prove(self._price, self._level, best)
            return True

        def tell(found: Mask | None, floor: float) -> None:
            model.prove(self._price, self._level, paid + floor)
            if found is not None:
                chosen = inside.copy()
                chosen[open_] = found
                self._fell_short |= model.publish(chosen, self._price) < self._level

        program, seconds = (
            self._program(inside, open_, gap),
            highs.allotted(model.effort, attempt),
        )
        if not highs.worth_starting(program.cover.size, seconds):
            return False
        finished = branch(program, best - paid, known[open_], seconds, model.effort, tell)
        return finished and program.exactly == self._fell_short

    def _program(self, inside: Mask, open_: Mask, gap: Floats) -> CoverProgram:
        model = self._model
        elements = np.flatnonzero(covered_by(model.cover, open_) & ~covered_by(model.cover, inside))
        need = self._level - model.level(inside)
        loss = np.minimum(model.levels[elements], need)
        allowance = int(loss.sum()) - need
        needed = (loss > allowance) | self._relaxation.covered(gap)[elements]
        return CoverProgram(
            cover=restrict(model.cover, np.flatnonzero(open_), elements),
            weight=self._weight[open_],
            penalty=np.where(needed, math.inf, 0.0),
            loss=np.where(needed, 0, loss),
            allowance=allowance,
            exactly=self._fell_short,
        )
