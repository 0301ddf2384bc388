"""Instances too large for brute force, against SciPy's MILP solver on the plain model."""

import threading

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, sparse

import chancefront as cf
from chancefront.solvers.auto.cover.model import CoverModel
from chancefront.solvers.auto.cover.search import CoverSearch
from chancefront.solvers.auto.seam import Context, Effort
from chancefront.solvers.watch import Watch

GRAPHS = {
    "grid": lambda seed: nx.grid_2d_graph(6, 12),
    "random": lambda seed: nx.gnm_random_graph(90, 220, seed=seed),
    "hubs": lambda seed: nx.barabasi_albert_graph(200, 2, seed=seed),
    "towns": lambda seed: nx.random_geometric_graph(200, 0.1, seed=seed),
}


def least_weight(covers, weight, penalty, at_least=0):
    """Columns for the sets, then for the uncovered elements."""
    elements = covers.shape[0]
    rows = [optimize.LinearConstraint(sparse.hstack([covers, sparse.eye(elements)]), lb=1)]
    rows.append(
        optimize.LinearConstraint(np.r_[weight * 0, np.ones(elements)], ub=elements - at_least)
    )
    found = optimize.milp(
        np.r_[weight, penalty],
        constraints=rows,
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 0},
    )
    return found.fun


@pytest.mark.parametrize("family", GRAPHS)
@pytest.mark.parametrize("dearest_penalty", [8, 25, 1000])
def test_every_step_of_a_cover_search_is_sound(family, dearest_penalty):
    random = np.random.default_rng(dearest_penalty)
    graph = GRAPHS[family](dearest_penalty)
    problem = cf.DominatingSet(graph, cf.Costs(random.uniform(1, 2, len(graph))))
    cover = CoverModel.reduced(Context.for_warm_up(problem)).cover
    weight, penalty = (
        random.uniform(10, 20, cover.sets),
        random.uniform(0, dearest_penalty, cover.elements),
    )
    covers = sparse.csr_array((np.ones(cover.size), cover.element_sets, cover.element_start))
    best = least_weight(covers, weight, penalty)

    search = CoverSearch(cover, weight, penalty, Effort(Watch(), random, True, threading.Event()))
    for _ in search.steps():
        assert search.floor <= best * (1 + 1e-9)
    chosen = search.selection()
    assert weight[chosen].sum() + penalty[covers @ chosen == 0].sum() == pytest.approx(best)
    assert search.floor == pytest.approx(best)


@pytest.mark.parametrize("family", ["grid", "hubs", "towns"])
def test_partial_cover(family):
    graph = GRAPHS[family](1)
    mean, count = np.random.default_rng(1).uniform(10, 20, len(graph)), len(graph)
    covers = nx.to_scipy_sparse_array(graph) + sparse.eye(count)
    targets = [count // 3, count * 4 // 5]
    result = cf.solve(cf.DominatingSet(graph, cf.Costs(mean)), at_least=targets, algorithm="exact")
    for target, answer in zip(targets, result.answers, strict=True):
        assert answer.status == "optimal"
        assert answer.cost == pytest.approx(least_weight(covers, mean, np.zeros(count), target))


@pytest.mark.parametrize("seed", range(3))
def test_knapsack_with_fractional_values(seed):
    random = np.random.default_rng(seed)
    mean = random.uniform(1, 100, 150)
    values, budget = mean + random.uniform(0, 30, 150), mean.sum() / 3
    (answer,) = cf.solve(
        cf.Knapsack(values, cf.Costs(mean)), budget=budget, algorithm="exact"
    ).answers
    row = optimize.LinearConstraint(mean, ub=budget)
    best = optimize.milp(
        -values, constraints=row, integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0}
    )
    assert (answer.status, answer.value) == ("optimal", pytest.approx(-best.fun))


def test_single_questions_agree_with_the_sweep(request):
    random = np.random.default_rng(4)
    mean = random.uniform(100, 200, 300)
    problem = cf.Cardinality(cf.Costs(mean, std=(210 - mean) * random.uniform(1, 4, 300)))
    asked = {
        "at_least": [1, 40, 299],
        "budget": [900, 30_000],
        "risk": [0.3, 1e-12],
        "algorithm": "exact",
    }
    swept = cf.solve(problem, **asked).answers
    request.getfixturevalue("hull_search")
    for ours, theirs in zip(cf.solve(problem, **asked).answers, swept, strict=True):
        assert (ours.status, ours.value, ours.cost) == (
            "optimal",
            theirs.value,
            pytest.approx(theirs.cost),
        )
