"""Lines on which only a part must be covered."""

import itertools

from chancefront.front.tolerances import LINE_GAP
from chancefront.solvers.auto.cover.level_program import LevelProgram
from chancefront.solvers.auto.cover.model import CoverModel
from chancefront.solvers.auto.cover.pareto import polish_near
from chancefront.solvers.auto.cover.tradeoff import Tradeoff
from chancefront.solvers.auto.seam import Step, Steps

_MOST_SLOPES = 12


def partial_line(model: CoverModel, price: float, level: int) -> Steps:
    tradeoff, tried = Tradeoff(model, price), set[float]()
    while (slope := tradeoff.slope(level)) not in tried and len(tried) < _MOST_SLOPES:
        tried.add(slope)
        yield from tradeoff.solve(slope, towards=level, briefly=True)
        if _is_closed(model, price, level):
            return
    yield from tradeoff.solve(slope, towards=level)
    yield from exact_line(model, price, level, slope)


def partial_search(model: CoverModel, price: float, level: int) -> Steps:
    for attempt in itertools.count():
        tradeoff = Tradeoff(model, price)
        yield from tradeoff.solve(tradeoff.slope(level), towards=level)
        yield Step(polish_near(model, price, level, min(attempt, 2)))


def exact_line(model: CoverModel, price: float, level: int, slope: float) -> Steps:
    """Local search near the level, then HiGHS on the sets that the relaxation leaves open."""
    program = LevelProgram(model, price, level, slope)
    for attempt in itertools.count():
        if _is_closed(model, price, level):
            return
        yield Step(polish_near(model, price, level, attempt), searching=False)
        if program.solve(attempt):
            return
        yield Step(model.cover.size, searching=False)


def _is_closed(model: CoverModel, price: float, level: int) -> bool:
    prices, floors = model.ledger.bounds.lines(level)
    best = model.best(price, level)[0] + model.base_weight(price)
    return bool(floors[prices == price].max(initial=0.0) >= best * (1 - LINE_GAP))
