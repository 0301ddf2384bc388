"""The search for the least cost of a level, or for the highest level within a budget.

Both ask again and again whether a selection of some level costs no more than some target. The
relaxation narrows down its variance and decides most items. A walk and then HiGHS look among the
items that are most in doubt, and HiGHS proves the rest. See docs/methods/rules.md.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from chancefront.arrays import Floats, Ints, Mask
from chancefront.front.bounds import on_line
from chancefront.front.tolerances import LINE_GAP
from chancefront.problems.scaling import decimal_scale
from chancefront.problems.totals import Totals
from chancefront.solvers.auto import highs
from chancefront.solvers.auto.general import fence
from chancefront.solvers.auto.general.formulation import LOOSENESS
from chancefront.solvers.auto.general.kernels import Aim
from chancefront.solvers.auto.general.model import Model
from chancefront.solvers.auto.general.relaxation import Relaxed
from chancefront.solvers.auto.general.variance import Variance, add_chords, own_variance
from chancefront.solvers.auto.general.walk import aim_at
from chancefront.solvers.auto.general.workshop import Workshop
from chancefront.solvers.auto.seam import GaveUpError, Step, Steps

FIRST_CORE = 60
_GROWTH = 3
_CORE_NODES = 100
_WALKS = (50, 200)
_MOVES = 100_000
_FENCE_PASSES = 6
_MOST_PIECES = 8
_PREC = 0.1
_MOST_IDLE_ROUNDS = 30  # After so many rounds that only found near misses, a search gives up.
_CLOSED = 10 * LINE_GAP
_STEP = 1000  # The evaluations that one call of HiGHS counts as.
_QUICK = highs.WITHOUT_HEURISTICS | {"mip_pscost_minreliable": 0}


class Claim(NamedTuple):
    """That no selection of `level` or above costs `target` or less."""

    level: int
    target: float


class _Scope(NamedTuple):
    """What the relaxation says about the selections that would refute a claim."""

    relaxed: Relaxed
    room: float  # The most by which their weight on that line exceeds its floor.
    low: float  # The range of their standard deviation.
    high: float


class Search(ABC):
    """The cost is the weight on the line `price`, or else mean + `factor` * deviation."""

    def __init__(self, shop: Workshop, price: float, factor: float) -> None:
        self.shop, self.price, self.factor = shop, price, factor
        costs = shop.problem.costs
        self.totals = Totals(costs.mean, costs.variance, costs._covariance)
        self._seen: list[Mask] = []  # HiGHS has returned these, and the ledger has had them.
        self._fell_short = False  # HiGHS has returned a selection just under the level.

    def steps(self) -> Steps:
        shop, core, attempt, idle = self.shop, FIRST_CORE, 0, 0
        yield from self.prepare()
        while idle < _MOST_IDLE_ROUNDS and (claim := self.claim()) is not None:
            yield from self.fence_in(claim)
            if (claim := self.claim()) is None:  # Other workers may have found more meanwhile.
                return
            if (scope := self._scope(claim)) is None:
                self.conclude(claim)
                continue
            model, count = self._narrowed(claim, scope), shop.formulation.count
            if np.count_nonzero(model.lower[:count] < model.upper[:count]) > 2 * core:
                keep_core(model, shop, scope.relaxed, core, self.incumbent())
                with suppress(GaveUpError):  # That is how the limit on nodes ends a run.
                    self._branch(model, claim, scope, 0, proving=False)
                core *= _GROWTH
            else:
                is_finished = self._branch(model, claim, scope, attempt, proving=True)
                attempt += not is_finished
                idle = idle + 1 if is_finished and self.claim() == claim else 0
            yield Step(_STEP)

    @abstractmethod
    def prepare(self) -> Steps:
        """Find a first selection, from which a claim follows."""

    @abstractmethod
    def claim(self) -> Claim | None:
        """What is left to prove, if anything."""

    @abstractmethod
    def conclude(self, claim: Claim) -> None:
        """Record that a claim holds."""

    @abstractmethod
    def incumbent(self) -> Mask | None:
        """The best known selection."""

    @abstractmethod
    def precision(self, claim: Claim, relaxed: Relaxed) -> float:
        """An error in the cost that is unlikely to matter."""

    @abstractmethod
    def objective(
        self, model: Model, claim: Claim, cost: Floats, constant: float
    ) -> tuple[Floats, float, Callable[[float], None]]:
        """What HiGHS minimises, its cutoff, and what records a floor that it proves."""

    def cost_of(self, mean: Floats, variance: Floats) -> Floats:
        return on_line(mean, variance, self.price) + self.factor * np.sqrt(variance)

    def walk(self, relaxed: Relaxed, aim: Callable[[], Aim]) -> Steps:
        """Walks from the relaxation, rounded, on a narrow core and on a wide one."""
        shop = self.shop
        start = shop.formulation.selection(relaxed.values)
        for size in _WALKS if shop.walker is not None else ():
            assert shop.walker is not None
            core = shop.core(relaxed, size, start)
            shop.walker.walk(start, core, aim(), _MOVES)
            yield Step(_MOVES)

    def fence_in(self, claim: Claim) -> Steps:
        """Solve the relaxation at the prices that raise the bound or narrow the variance."""
        shop, solved = self.shop, set[float]()
        for _ in range(_FENCE_PASSES if self.factor else 0):
            prices = fence.next_prices(shop.ledger.bounds, claim.level, self.factor, claim.target)
            for price in [price for price in prices if price not in solved]:
                solved.add(price)
                shop.relax(price, claim.level)
                yield Step(shop.formulation.count)

    def _scope(self, claim: Claim) -> _Scope | None:
        """None if the relaxation alone proves the claim."""
        shop, factor, (level, target) = self.shop, self.factor, claim
        price, limit, low, high = self.price, target, 0.0, math.inf
        if factor:
            low, high = fence.open_range(shop.ledger.bounds, level, factor, target)
            if low > high:
                return None
            price = factor / (low + high) if high else math.inf
            limit = target - price * low * high if high else 0.0
        elif price:
            high = math.sqrt(target if math.isinf(price) else target / price)
        relaxed = shop.relax(price, level)
        room = limit + 1e-11 * target - relaxed.floor
        return _Scope(relaxed, room, low, high) if room >= 0 else None

    def _narrowed(self, claim: Claim, scope: _Scope) -> Model:
        """The model of the level, with the columns fixed that no refuting selection can change."""
        formulation = self.shop.formulation
        model = formulation.model(claim.level, exactly=self._fell_short)
        columns, costs = len(formulation.levels), self.shop.problem.costs
        lower, upper = model.lower[:columns], model.upper[:columns]
        reduced, is_free = scope.relaxed.reduced[:columns], lower < upper
        lower[is_free & (reduced < -scope.room)] = 1
        upper[is_free & (reduced > scope.room)] = 0
        too_dear = self.cost_of(costs.mean, own_variance(costs)) > claim.target * (1 + 1e-9)
        too_risky = own_variance(costs) > scope.high**2 * (1 + 1e-9)
        upper[: formulation.count][too_dear | too_risky] = 0
        return model

    def _branch(
        self, model: Model, claim: Claim, scope: _Scope, attempt: int, *, proving: bool
    ) -> bool:
        """One call of HiGHS. Returns whether it got to the end."""
        shop, found = self.shop, list[Mask]()
        cost, constant = self._add_cost(model, claim, scope, proving=proving)
        for selection in self._seen:
            model.exclude(selection)
        objective, cutoff, record = self.objective(model, claim, cost, constant)

        def tell(values: Floats | None, floor: float) -> None:
            if values is not None:
                selection = shop.formulation.selection(values)
                if not found or not np.array_equal(found[-1], selection):
                    found.append(selection)
                    level = shop.offer(selection)
                    self._fell_short |= level is not None and level < claim.level
            if proving and floor > -math.inf:
                record(floor)

        options = _QUICK if proving else _QUICK | {"mip_max_nodes": _CORE_NODES}
        seconds = highs.allotted(shop.effort, attempt)
        is_finished = model.reduced().minimise(
            objective, cutoff, seconds, shop.effort, tell, **options
        )
        self._seen += found[-1:] if proving else []
        return is_finished

    def _add_cost(
        self, model: Model, claim: Claim, scope: _Scope, *, proving: bool
    ) -> tuple[Floats, float]:
        """Numbers and a constant whose sum over the columns is at most a selection's cost."""
        costs, count = self.shop.problem.costs, self.shop.formulation.count
        if not (self.price or self.factor):
            return model.padded(costs.mean), 0.0
        best = self.incumbent()
        exact_at = self._seen + ([] if best is None else [best])
        variance = Variance(model, costs, scope.high**2)
        if factors := len(variance.exposures):
            shares = scope.relaxed.values[:count]
            steps = [0.5, 1, 1.5, 2, 3, 4, 6, 9, 14] if factors <= 50 else [1, 2, 4]
            for rows in variance.tangents_around(shares, steps):
                model.add_rows(*rows)
            for point in [shares, *exact_at]:
                model.add_rows(*variance.tangents(point.astype(float)))
        if not self.factor:
            return on_line(model.padded(costs.mean), variance.numbers, self.price), 0.0
        low, high = scope.low, scope.high
        # One chord lies at most this far under the cost, and n pieces at most 1 / n^2 as far.
        error = self.factor * (high - low) ** 2 / (4 * (low + high)) if high else 0.0
        pieces = math.sqrt(error / self.precision(claim, scope.relaxed)) if error else 1
        deviations = np.linspace(low, high, max(math.ceil(min(pieces, _MOST_PIECES)), 1) + 1)
        for selection in exact_at if pieces > 1 or self._seen else []:
            deviation = math.sqrt(self.totals.of(selection)[1])
            if low < deviation < high and np.abs(deviations - deviation).min() > 1e-6 * high:
                deviations = np.sort(np.append(deviations, deviation))
        numbers, constant = add_chords(model, variance.numbers, deviations)
        return model.padded(costs.mean) + self.factor * numbers, self.factor * constant


class LeastCost(Search):
    def __init__(self, shop: Workshop, level: int, price: float, factor: float) -> None:
        super().__init__(shop, price, factor)
        self._level, self._floor = level, 0.0
        # With means in whole steps, a selection that is cheaper at all is cheaper by a step.
        decimals = None if price or factor else decimal_scale(shop.problem.costs.mean)
        self._step = 1 / decimals if decimals else 0.0

    def prepare(self) -> Steps:
        shop, price = self.shop, self.price
        if self.factor:
            price = fence.tangent(self.factor, shop.problem.costs.variance.sum() / 4)
        for _ in range(3 if self.factor else 1):
            relaxed = shop.relax(price, self._level)
            yield Step(shop.formulation.count)
            if relaxed.floor == math.inf:
                return
            price = fence.tangent(self.factor, relaxed.variance) if relaxed.variance else price
        yield from self.walk(
            relaxed, lambda: aim_at(self._level, self._level, self.price, [self.factor])
        )
        yield from reach(shop, relaxed)

    def claim(self) -> Claim | None:
        hull = self.shop.ledger.hull(self._level)
        best = float(self.cost_of(hull.mean, hull.variance).min(initial=math.inf))
        if best == math.inf or self._floor >= best * (1 - _CLOSED):
            return None
        return Claim(self._level, best - max(0.9 * self._step, 0.0 * best))

    def conclude(self, claim: Claim) -> None:
        self._prove(claim.target)

    def incumbent(self) -> Mask | None:
        hull = self.shop.ledger.hull(self._level)
        items = hull.selection(int(np.argmin(self.cost_of(hull.mean, hull.variance))))
        return np.bincount(items, minlength=len(self.shop.problem)) > 0

    def precision(self, claim: Claim, relaxed: Relaxed) -> float:
        return 1e-8 * claim.target

    def objective(
        self, model: Model, claim: Claim, cost: Floats, constant: float
    ) -> tuple[Floats, float, Callable[[float], None]]:
        scale = highs.OBJECTIVE / claim.target

        def record(floor: float) -> None:
            self._prove(floor / scale + constant - LINE_GAP * claim.target)

        return np.where(model.upper > 0, cost, 0) * scale, (claim.target - constant) * scale, record

    def _prove(self, floor: float) -> None:
        if self._step:
            floor = max(floor, math.ceil(floor / self._step * (1 - 1e-12) - 1e-3) * self._step)
        self._floor = max(self._floor, floor)
        if self.factor:
            self.shop.ledger.prove_cost(self.factor, self._level, floor * (1 - 1e-12))
        else:
            self.shop.ledger.prove_line(self.price, self._level, floor)


class MostValue(Search):
    """With an infinite budget, it finds the highest level that the rules allow."""

    def __init__(self, shop: Workshop, budget: float, factor: float) -> None:
        super().__init__(shop, 0.0, factor)
        self._budget = budget
        self._ceiling = shop.ceiling  # No higher level fits the budget.

    def prepare(self) -> Steps:
        """Newton's method finds the level at which the relaxation meets the budget."""
        shop, factor = self.shop, self.factor
        shop.lower_ceiling()
        price = fence.tangent(factor, shop.problem.costs.variance.sum() / 4)
        low, high = shop.lowest_level, shop.ceiling
        level, relaxed = (max(low, min(0, high)) + high) // 2, None
        for _ in range(12):
            if high < shop.lowest_level:
                return
            relaxed = shop.relax(price, level)
            yield Step(shop.formulation.count)
            if relaxed.floor == math.inf:
                level = high = shop.ceiling
                continue
            left = self._budget - relaxed.mean - factor * math.sqrt(relaxed.variance)
            price = fence.tangent(factor, relaxed.variance) if relaxed.variance else price
            guess = (
                level + left / relaxed.slope if relaxed.slope > 0 else math.copysign(2**62, left)
            )
            last, level = level, min(max(math.floor(max(min(guess, high), low)), low), high)
            if abs(level - last) <= 1e-7 * abs(last):
                break
        if relaxed is not None and relaxed.floor < math.inf:
            yield from self.walk(relaxed, self._aim)
        if not len(shop.ledger.points):
            yield from reach(shop, shop.relax(price, shop.lowest_level))

    def claim(self) -> Claim | None:
        best, ceiling = self._best(), min(self._ceiling, self.shop.ceiling)
        level = self.shop.lowest_level if best is None else best[0] + 1
        # Fractional values leave endless levels between a selection and its bound.
        is_close = best is not None and ceiling - best[0] <= abs(best[0]) * 10 * LOOSENESS
        return None if level > ceiling or is_close else Claim(level, self._budget)

    def conclude(self, claim: Claim) -> None:
        self._too_dear(claim.level)

    def incumbent(self) -> Mask | None:
        best = self._best()
        return None if best is None else best[1]

    def precision(self, claim: Claim, relaxed: Relaxed) -> float:
        return max(_PREC * relaxed.slope, 1e-7 * claim.target)

    def objective(
        self, model: Model, claim: Claim, cost: Floats, constant: float
    ) -> tuple[Floats, float, Callable[[float], None]]:
        formulation = self.shop.formulation
        cost = np.where(model.upper > 0, cost, 0)
        room = LOOSENESS * float(np.abs(cost).max()) + 1e-11 * claim.target
        model.add_row(cost, -math.inf, claim.target - constant + room)
        objective, cutoff, most = level_objective(model, self.shop, claim.level)
        return objective, cutoff, lambda floor: self._too_dear(max(most(floor) + 1, claim.level))

    def _aim(self) -> Aim:
        best = self._best()
        level = self.shop.lowest_level if best is None else best[0] + 1
        return aim_at(level, level, 0.0, [self.factor], self._budget)

    def _too_dear(self, level: int) -> None:
        self._ceiling = min(self._ceiling, level - 1)
        self.shop.ledger.prove_cost(self.factor, level, math.nextafter(self._budget, math.inf))

    def _best(self) -> tuple[int, Mask] | None:
        """The highest level that fits by the user's own numbers, and its selection."""
        problem, points = self.shop.problem, self.shop.ledger.points
        able = np.flatnonzero(points.costs(self.factor) <= self._budget * (1 + 1e-9))
        for point in able[np.argsort(-points.value[able], kind="stable")].tolist():
            selection = np.bincount(points.selection(point), minlength=len(problem)) > 0
            mean, variance = self.totals.of(selection)
            if mean + self.factor * math.sqrt(variance) <= self._budget:
                return problem.level(selection), selection
        return None


def level_objective(
    model: Model, shop: Workshop, level: int
) -> tuple[Floats, float, Callable[[float], int]]:
    """An objective that raises the level, a cutoff for `level`, and the level that a floor allows."""
    formulation = shop.formulation
    sizes = np.abs(formulation.levels) * model.upper[: len(formulation.levels)].clip(0, 1)
    unit = 1.0 if formulation.has_small_levels else max(float(sizes.max()) / 1e5, 1.0)
    error = 1e-3 * unit + LINE_GAP * float(sizes.sum())

    def most(floor: float) -> int:
        return math.floor(min(-floor * unit + error, 2**62))

    objective = -model.padded(formulation.levels * (sizes > 0)) / unit
    return objective, -(level - 0.5 - 2 * error) / unit, most


def keep_core(model: Model, shop: Workshop, relaxed: Relaxed, size: int, best: Mask | None) -> None:
    """Fix all items as in the relaxation, except those that are most in doubt."""
    count = shop.formulation.count
    lower, upper = model.lower[:count], model.upper[:count]
    is_fixed = lower < upper
    is_fixed[shop.core(relaxed, size, best)] = False
    lower[is_fixed] = upper[is_fixed] = np.rint(relaxed.values[:count])[is_fixed]


def reach(shop: Workshop, relaxed: Relaxed, *, briefly: bool = False) -> Steps:
    """Find some selection of the relaxation's level, or rule that level out."""
    formulation, level, costs = shop.formulation, relaxed.level, shop.problem.costs
    weights = on_line(costs.mean, costs.variance, relaxed.price)
    weights = weights * (highs.OBJECTIVE / (weights.sum() or 1.0))
    core, attempt, exactly = FIRST_CORE, 0, False

    def tell(values: Floats | None, floor: float) -> None:
        nonlocal exactly
        if values is not None:
            selection = formulation.selection(values)
            reached = shop.offer(selection)
            if reached is not None and reached < level:
                exactly = True
        if floor == math.inf and is_whole:
            shop.ledger.rule_out(level)

    while level <= shop.ceiling and not len(shop.ledger.hull(level)):
        model = formulation.model(level, exactly=exactly)
        options: dict[str, object] = {"mip_max_improving_sols": 1}
        if not (is_whole := formulation.count <= 2 * core):
            keep_core(model, shop, relaxed, core, None)
            options["mip_max_nodes"] = _CORE_NODES
        seconds = highs.allotted(shop.effort, attempt)
        with suppress(GaveUpError):
            model.reduced().minimise(
                model.padded(weights), math.inf, seconds, shop.effort, tell, **options
            )
        core, attempt = core * 3, attempt + is_whole
        yield Step(_STEP)
        if briefly:
            return
