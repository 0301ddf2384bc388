"""Fronts made without a solver, for the tests of whatever shows a front."""

import itertools
from dataclasses import replace

import numpy as np

import chancefront as cf
from chancefront.front.bounds import Bounds
from chancefront.front.data import FrontData
from chancefront.front.points import Points, merge
from chancefront.front.question import questions_for
from chancefront.front.record import Record
from chancefront.problems.graph import Graph

HOSTILE_IDS = [
    "</script>",
    "[red]",
    "<b>",
    "$x$",
    "=1+1",
    "<img src=x onerror=alert(1)>",
    "<!--<script>",
    "{{plotly}}",
    '&amp; "Zürich"; %{x}',
]


def front_of(problem, points, *, bounds=None, complete=False, distribution="normal", **asked):
    subject = problem.subject()
    record = Record(
        algorithm="auto",
        seed=1,
        evaluations=0,
        seconds=0.0,
        max_front_size=len(points),
        distribution=distribution,
        questions=tuple(questions_for(subject, **asked)),
    )
    return cf.Front(
        FrontData(subject, points, Bounds.none() if bounds is None else bounds, complete, record)
    )


def all_points(problem):
    masks = map(np.array, itertools.product([False, True], repeat=len(problem)))
    allowed = [x for x in masks if x[problem.required].all() and not x[problem.forbidden].any()]
    return merge([Points.of(allowed, map(problem.value, allowed), problem.costs)])


def complete_front(problem, **options):
    return front_of(problem, all_points(problem), complete=True, **options)


def bounded_front(problem, **options):
    """A front that lacks every fifth point, with true bounds that are tight at only some risks."""
    points, rows = all_points(problem), []
    for value in np.unique(points.value):
        able = points.subset(points.value >= value)
        for price in (0.0, 0.02, 0.1, 0.5, np.inf):
            line = able.variance if np.isinf(price) else able.mean + price * able.variance
            rows.append(Bounds.of(price, problem.grid.level(value), line.min()))
    kept = points.subset(np.arange(len(points)) % 5 != 4)
    return front_of(problem, kept, bounds=Bounds.join(rows), **options)


def unproven(front):
    return cf.Front(replace(front._data, complete=False, bounds=Bounds.none()))


def random_costs(items=9, *, seed=1, ids=None, decimals=1):
    rng = np.random.default_rng(seed)
    mean, variance = rng.uniform(5, 30, items), rng.uniform(0, 10, items) ** 2
    if decimals is not None:
        mean, variance = mean.round(decimals), variance.round(decimals)
    return cf.Costs(mean, variance=variance, ids=ids)


def knapsack(**options):
    return cf.Knapsack([4, 7, 3, 9, 5, 6, 2.5, 8, 4], random_costs(**options))


def ring(ids):
    tails = np.arange(len(ids), dtype=np.int32)
    graph = Graph(ids, tails, np.roll(tails, 1))
    return cf.DominatingSet(graph, random_costs(len(ids), ids=ids))


def swept_front(items, orders, **options):
    """A large cardinality front: every prefix of a few orders by mean + price * variance."""
    costs = random_costs(items, ids=[f"site-{item}" for item in range(items)], decimals=None)
    sizes = np.arange(items + 1)
    chains = [
        Points.along(np.argsort(costs.mean + price * costs.variance), sizes, sizes, costs)
        for price in np.geomspace(0.001, 1, orders)
    ]
    return front_of(cf.Cardinality(costs), merge(chains), **options)
