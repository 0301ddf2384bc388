"""The linear relaxation of a line, whose multipliers put a price on each rule.

A floor is worked out here from the multipliers alone. It holds whatever they are, so it does not
rest on HiGHS's tolerances, nor on HiGHS having finished.
"""

import math
from typing import NamedTuple

import numpy as np

from chancefront.arrays import Floats
from chancefront.solvers.auto import highs as running
from chancefront.solvers.auto.general.formulation import Formulation
from chancefront.solvers.auto.general.model import (
    Block,
    conditioned,
    load,
    load_rows,
    row_scales,
)
from chancefront.solvers.auto.general.variance import Variance
from chancefront.solvers.auto.seam import Effort

_TANGENT_ROUNDS = 25
_TANGENT_GAP = 1e-6  # Tangents are added while the squares hide this share of the weight.
_ROUNDING = 1e-14  # Given away of the sizes of all terms of a floor.


class Relaxed(NamedTuple):
    """Every allowed selection of a level c >= `level` weighs at least floor + slope * (c - level).

    Moving a column off the bound that its `reduced` cost favours adds the size of that cost.
    """

    price: float
    level: int
    floor: float  # It is infinite where no selection reaches the level.
    slope: float
    values: Floats  # Those of the columns.
    reduced: Floats
    mean: float
    variance: float
    holds_below: bool  # The floor also holds for the levels under `level`.


class Relaxation:
    """One model in HiGHS that starts each line from the last one's basis. One thread may use it."""

    def __init__(self, formulation: Formulation, effort: Effort) -> None:
        self._formulation, self._effort = formulation, effort
        self._load()

    def solve(self, price: float, level: int) -> Relaxed:
        cost = self._variance.numbers if math.isinf(price) else self._weights(price)
        if len(self._model.rows().lower) > self._most_rows:
            self._load()  # Old tangents would slow every step.
        holds_below = self._set_level(level)
        for _ in range(_TANGENT_ROUNDS):
            floor, slope, values, reduced = self._minimise(cost)
            hidden = self._variance.shortfalls(values)
            weight = hidden * (1.0 if math.isinf(price) else price)
            if weight.sum() <= _TANGENT_GAP * abs(floor) or self._effort.stopped():
                break
            factors = np.flatnonzero(hidden > hidden.max() / 100)
            self._add(self._variance.tangents(values[: self._formulation.count], factors))
        # The level's row may have been loosened, and the floor is for its loosened limit.
        mean, variance = self._mean @ values, self._variance.numbers @ values + hidden.sum()
        return Relaxed(
            price, level, floor, slope, values, reduced, mean, max(variance, 0.0), holds_below
        )

    def ceiling(self) -> float:
        """No allowed selection has a higher level. It is minus infinity if there is none."""
        self._set_level(None)
        return -self._minimise(-self._model.padded(self._formulation.levels))[0]

    def _load(self) -> None:
        formulation = self._formulation
        costs, model = formulation.problem.costs, formulation.model()
        self._variance = Variance(model, costs)
        self._mean = model.padded(costs.mean)
        model.add_row(formulation.levels, -math.inf, math.inf)
        self._model, rows = model, model.rows()
        self._level_row = len(rows.lower) - 1
        self._most_rows = len(rows.lower) + 60 * len(self._variance.exposures)
        self._scales, self._lower = row_scales(rows.matrix), model.lower.copy()
        ready = conditioned(rows, model.lower, model.upper)
        # So much of the level's row is too small for HiGHS to see.
        seen = ready.matrix[[self._level_row]].toarray()[0] / self._scales[-1]
        self._unseen = float(np.maximum(model.padded(formulation.levels) - seen, 0).sum())
        self._highs = running.new_model(presolve="off")
        load(self._highs, ready, model.lower, model.upper, np.zeros(len(model)))
        self._sizes = abs(rows.matrix)

    def _weights(self, price: float) -> Floats:
        return self._mean + price * self._variance.numbers

    def _add(self, rows: Block) -> None:
        self._model.add_rows(*rows)
        self._scales = np.append(self._scales, row_scales(rows.matrix))
        load_rows(self._highs, conditioned(rows, self._lower, self._model.upper))
        self._sizes = abs(self._model.rows().matrix)

    def _set_level(self, level: int | None) -> bool:
        """Returns whether the level's row is all that depends on the level."""
        formulation, model, row = self._formulation, self._model, self._level_row
        lower, limit = self._lower.copy(), -math.inf
        if level is not None and formulation.levels.any():
            lower[: len(formulation.levels)] = formulation.needed(level)
            limit = formulation.level_limit(level)
        changed = np.flatnonzero(lower != model.lower).astype(np.int32)
        self._highs.changeColsBounds(len(changed), changed, lower[changed], model.upper[changed])
        self._highs.changeRowBounds(row, (limit - self._unseen) * self._scales[row], math.inf)
        model.lower, model.rows().lower[row] = lower, limit
        return np.array_equal(lower, self._lower)

    def _minimise(self, cost: Floats) -> tuple[float, float, Floats, Floats]:
        """A floor, its slope, the columns' values and their reduced costs."""
        import highspy

        highs, model = self._highs, self._model
        sizes = np.abs(cost[(cost != 0) & (model.lower < model.upper)])
        unit = max(np.median(sizes), sizes.max() / 1e7) / 10 if sizes.size else 1.0
        scaled = np.where(model.lower < model.upper, cost, 0.0) / unit
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), scaled)
        # HiGHS counts its time limit from the first run of a model.
        seconds = max(self._effort.watch.remaining(), 1e-3)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        solution = highs.getSolution()
        values = np.array(solution.col_value) if solution.value_valid else model.lower
        multipliers = np.zeros(len(self._scales))
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            _, has_ray, ray = highs.getDualRay()
            if has_ray and self._floor(0 * cost, np.array(ray) * self._scales)[0] > 0:
                return math.inf, 0.0, values, np.zeros(len(cost))
        elif solution.dual_valid:
            multipliers = np.array(solution.row_dual) * self._scales * unit
        floor, slope, reduced = self._floor(cost, multipliers)
        return floor, slope, values.clip(model.lower, model.upper), reduced

    def _floor(self, cost: Floats, multipliers: Floats) -> tuple[float, float, Floats]:
        """The least cost with the rows priced in, the level's multiplier, and the reduced costs."""
        model, (matrix, lower, upper) = self._model, self._model.rows()
        limits = np.where(multipliers > 0, lower, upper)
        usable = np.isfinite(limits) & np.isfinite(multipliers)
        multipliers, limits = np.where(usable, multipliers, 0.0), np.where(usable, limits, 0.0)
        reduced = cost - multipliers @ matrix
        ends = np.where(reduced > 0, model.lower, model.upper)
        # Each reduced cost is off by its rounding, which counts only where it may change the sum.
        error = _ROUNDING * (np.abs(cost) + np.abs(multipliers) @ self._sizes)
        reach = np.where(
            np.abs(reduced) > error, np.abs(ends), np.maximum(model.upper, -model.lower)
        )
        terms = np.concatenate([multipliers * limits, reduced * ends])
        floor = terms.sum() - _ROUNDING * np.abs(terms).sum() - error @ reach
        reduced = np.sign(reduced) * np.maximum(np.abs(reduced) - error, 0.0)
        return float(floor), float(multipliers[self._level_row]), reduced
