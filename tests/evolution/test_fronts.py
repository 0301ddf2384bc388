"""What the algorithms find, against brute force, the exact solver and a simulation."""

import math

import networkx as nx
import numpy as np
import pytest
from support.evolution import KINDS, all_vectors, random_problem, undominated, vectors_on

import chancefront as cf


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("spread", [3, 1000])
@pytest.mark.parametrize("fixed", [False, True])
def test_gsemo3d_finds_the_whole_front(kind, spread, fixed):
    problem = random_problem(kind, 8, seed=spread, spread=spread)
    problem = problem.restricted([0], [6]) if fixed else problem
    front = cf.solve(problem, algorithm="gsemo3d", evaluations=60_000, seed=1).front
    assert vectors_on(front, problem) == undominated(all_vectors(problem))


@pytest.mark.parametrize("kind", KINDS)
def test_gsemo2d_finds_the_optimum_for_each_value_asked(kind):
    problem = random_problem(kind, 7, seed=4)
    vectors = all_vectors(problem)
    targets = [share * max(value for *_, value in vectors) for share in (0.3, 0.7, 1)]
    result = cf.solve(
        problem, at_least=targets, risk=0.2, distribution="any",
        algorithm="gsemo2d", evaluations=40_000, seed=1,
    )  # fmt: skip
    optima = [min(m + 2 * math.sqrt(v) for m, v, c in vectors if c >= k) for k in targets]
    assert [answer.cost for answer in result.answers] == pytest.approx(optima)
    assert result.evaluations == 3 * 40_000
    assert vectors_on(result.front, problem) == undominated(vectors_on(result.front, problem))


@pytest.mark.parametrize("algorithm", ["semo3d", "gsemo3d"])
@pytest.mark.parametrize("seed", range(3))
def test_theorem_3(algorithm, seed):
    """Every optimum is there after 2e * Pmax * n^2 evaluations, with Pmax as met until then."""
    n = 20
    rng = np.random.default_rng(seed)
    mean = rng.integers(n, 2 * n + 1, n)
    problem = cf.Cardinality(cf.Costs(mean, variance=n * (3 * n - mean) + rng.integers(n, size=n)))
    exact = cf.solve(problem, algorithm="exact", whole_front=True).front
    result = cf.solve(problem, algorithm=algorithm, evaluations=0, seed=seed)
    while (left := int(2 * math.e * result.max_front_size * n**2) - result.evaluations) > 0:
        result = cf.solve(problem, algorithm=algorithm, evaluations=left, resume=result.front)
    for k in range(n + 1):
        for risk in (0.5, 0.2, 0.1, 0.01, *(10.0**-power for power in range(4, 17, 2))):
            optimum = exact.cheapest(at_least=k, risk=risk)
            assert optimum.status == "optimal"
            found = result.front.cheapest(at_least=k, risk=risk)
            assert found.cost == pytest.approx(optimum.cost, rel=1e-12)


@pytest.mark.parametrize("risk", [0.2, 0.01])
def test_the_cost_is_overrun_as_often_as_the_risk_says(risk):
    problem, draws = random_problem("dominating-set", 30), 400_000
    answer = cf.solve(problem, risk=risk, algorithm="gsemo3d", evaluations=50_000, seed=1).answers[
        0
    ]
    mean, variance = problem.costs.mean[answer.items], problem.costs.variance[answer.items]
    totals = (
        np.random.default_rng(0).normal(mean, np.sqrt(variance), (draws, len(mean))).sum(axis=1)
    )
    error = math.sqrt(risk * (1 - risk) / draws)
    assert np.mean(totals > answer.cost) == pytest.approx(risk, abs=4 * error)


def test_the_window_reaches_a_full_cover_where_gsemo3d_does_not():
    n, rng = 1500, np.random.default_rng(0)
    costs = cf.Costs(rng.integers(n, 2 * n, n), variance=rng.integers(n**2, 2 * n**2, n))
    problem = cf.DominatingSet(nx.barabasi_albert_graph(n, 2, seed=0), costs)
    statuses = [
        cf.solve(problem, algorithm=algorithm, evaluations=500_000, seed=1).answers[0].status
        for algorithm in ("sw-gsemo3d", "gsemo3d")
    ]
    assert statuses == ["feasible", "not_found"]


def test_sums_of_fractions_do_not_drift():
    """With drift, two copies of one selection would differ in their last bits and both stay."""
    rng = np.random.default_rng(0)
    costs = cf.Costs(rng.random(6) * 10.0 ** rng.integers(-3, 6, 6), variance=rng.random(6))
    problem = cf.Knapsack(rng.random(6), costs)
    points = cf.solve(problem, algorithm="gsemo3d", evaluations=300_000, seed=1).front._data.points
    assert len({tuple(points.selection(point)) for point in range(len(points))}) == len(points)


@pytest.mark.parametrize("algorithm", ["semo2d", "gsemo2d"])
def test_the_2d_forms_reach_a_target_summed_in_doubles(algorithm):
    problem = cf.Knapsack([0.1, 0.2, 5], cf.Costs([1, 1, 50]))
    asked = {"at_least": 0.1 + 0.2, "evaluations": 3000, "seed": 3}
    result = cf.solve(problem, algorithm=algorithm, **asked)
    same = cf.solve(problem, algorithm=algorithm, **asked | {"at_least": 0.3})
    assert result.answers[0].items == same.answers[0].items
    assert algorithm == "semo2d" or result.answers[0].items == [0, 1]  # it takes three flips
