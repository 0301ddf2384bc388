"""The line solver for cardinality and knapsack."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from chancefront.front.points import Points, merge
from chancefront.problems.additive import Knapsack
from chancefront.problems.costs import Costs
from chancefront.problems.problem import Monotone
from chancefront.solvers.auto.additive.line import additive_line, every_level
from chancefront.solvers.auto.additive.model import ItemModel
from chancefront.solvers.auto.additive.sweep import sweep
from chancefront.solvers.auto.cover import enumeration, sweeps
from chancefront.solvers.auto.cover.solver import CoverSolver
from chancefront.solvers.auto.seam import Context, LineSolver, Sketch, Start, Steps

MOST_SWEPT = 1200  # A sweep of n items can give n^2 / 2 points.
_MOST_SWEPT_ON_REQUEST = 4000
_SECONDS_A_POINT = 1e-6  # What it takes to merge a point into the front.


class ItemSolver(LineSolver):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.model = model = ItemModel(context)
        self.lowest_level, self.is_sure = model.base_level, model.is_sure

    @classmethod
    def warm_up(cls, problem: Monotone) -> None:
        cls.load_kernels()

    @classmethod
    @cache
    def load_kernels(cls) -> None:
        CoverSolver.load_kernels()
        solver = cls(Context.for_warm_up(Knapsack([2, 3, 4], Costs([2.0, 2.0, 2.0]))))
        solver.begin()
        list(solver.solve_line(0.0, 1))
        merge([sweep(solver.model)])

    def solve_line(self, price: float, level: int) -> Steps:
        return additive_line(self.model, price, level)

    def complete_front(self, seconds: float, *, wanted: bool) -> Points | None:
        model, count = self.model, len(self.model.items)
        if count <= enumeration.MOST_ENUMERATED:
            return enumeration.enumerate_all(model.as_cover)
        is_small = count <= (_MOST_SWEPT_ON_REQUEST if wanted else MOST_SWEPT)
        in_time = _SECONDS_A_POINT * count**2 / 2 <= seconds
        return sweep(model) if is_small and in_time and np.ptp(model.levels) == 0 else None

    def begin(self) -> None:
        self.model.prove_base()
        list(every_level(self.model, float(self.model.price_grid(0)[0])))

    def sketch(self) -> Sketch:
        starts = [
            partial(every_level, self.model, price)
            for price in self.model.price_grid(0)[1:].tolist()
        ]
        return Sketch(starts, essential=len(self.model.items) <= sweeps.SMALL)

    def sweeps(self) -> Iterator[Start]:
        grids = (self.model.price_grid(round_).tolist() for round_ in range(sweeps.ROUNDS))
        for price in dict.fromkeys(price for grid in grids for price in grid):
            yield partial(every_level, self.model, price)

    def polishes(self) -> Iterator[Start]:
        return sweeps.polishes(self.model.as_cover)
