"""Selections that keep the rules, from HiGHS, for the search to start from."""

import math
from typing import Any

import numpy as np

from chancefront.arrays import Floats, Mask
from chancefront.problems.problem import Problem
from chancefront.solvers.watch import Watch

_NODES = 50  # A start need not be the best, and a limit in nodes does not depend on the clock.
_MOST_RETRIES = 20
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.01}


class NothingAllowedError(Exception):
    """It is proven that no selection keeps the rules."""


class Starts:
    """The rules of a problem as a 0-1 program, to be solved for one objective after another."""

    def __init__(self, problem: Problem, watch: Watch) -> None:
        assert problem.rules is not None
        self._problem, self._rows, self._watch = problem, problem.rules, watch

    def lightest(self, weights: Floats, *, seconds: float = math.inf) -> Mask | None:
        """An allowed selection of little weight, or None if a short search finds none."""
        problem = self._problem
        ideal: Mask = problem.required | (~problem.forbidden & (weights < 0))
        if self._rows.holds(ideal):
            return ideal
        return self._solve(weights, seconds, {"mip_max_nodes": _NODES})

    def any(self) -> Mask | None:
        """An allowed selection, however long that takes within the time of the run."""
        return self._solve(np.zeros(len(self._problem)), math.inf, {})

    def _solve(self, weights: Floats, seconds: float, options: dict[str, int]) -> Mask | None:
        import highspy

        highs, deadline = self._program(weights), self._watch.seconds() + seconds
        highs.cbMipInterrupt += lambda event: event.interrupt(self._watch.expired())
        for _ in range(_MOST_RETRIES):
            left = min(deadline - self._watch.seconds(), self._watch.remaining())
            if left <= 0:
                break
            for name, setting in (options | {"time_limit": left}).items():
                highs.setOptionValue(name, setting)
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                raise NothingAllowedError
            if not (solution := highs.getSolution()).value_valid:
                break
            selection: Mask = np.array(solution.col_value) > 0.5
            if self._rows.holds(selection):
                return selection
            # Its tolerances let HiGHS break a rule by a hair, so this selection is ruled out.
            items, signs = np.arange(len(selection), dtype=np.int32), 1.0 - 2 * selection
            highs.addRow(1.0 - selection.sum(), math.inf, len(items), items, signs)
        return None

    def _program(self, weights: Floats) -> Any:
        import highspy

        problem, rows, count = self._problem, self._rows, len(weights)
        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, setting in _OPTIONS.items():
            highs.setOptionValue(name, setting)
        items = np.arange(count, dtype=np.int32)
        highs.addVars(count, 1.0 * problem.required, 1.0 * ~problem.forbidden)
        highs.changeColsIntegrality(count, items, np.ones(count, np.uint8))
        highs.changeColsCost(count, items, weights / (np.abs(weights).mean() or 1.0))
        # HiGHS drops tiny numbers and refuses huge ones. So each row is scaled by a power of two,
        # and its limits are widened by all that is dropped: "infeasible" then stays a proof.
        matrix = rows.matrix
        owners = np.repeat(np.arange(len(rows)), np.diff(matrix.indptr))
        largest = np.zeros(len(rows))
        np.maximum.at(largest, owners, np.abs(matrix.data))
        scales = np.ldexp(1.0, -np.frexp(largest)[1].clip(-1000) + np.where(largest > 2**10, 10, 1))
        numbers = matrix.data * scales[owners]
        tiny = np.abs(numbers) < 1e-8
        room = rows.slack * scales + np.bincount(owners, np.abs(numbers) * tiny, len(rows))
        lower = np.minimum(rows.lower * scales - room, 1e18)
        upper = np.maximum(rows.upper * scales + room, -1e18)
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        highs.addRows(len(rows), lower, upper, len(numbers), starts, columns, numbers * ~tiny)
        return highs
