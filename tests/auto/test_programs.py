"""0-1 models from matrices, against brute force and published optima."""

from statistics import NormalDist

import numpy as np
import pytest
from scipy.sparse import csr_array
from support.exhaustive import numbers
from support.ruled import keeps, random_row

import chancefront as cf

RISKS = [0.5, 0.05, 1e-9]
COUNT = 14  # These are too many to be enumerated.


def random_program(seed):
    """The problem, and the means and variances of the selections that it allows."""
    random = np.random.default_rng(seed)
    mean, variance = numbers(random, COUNT), numbers(random, COUNT) ** 2
    witness = random.random(COUNT) < 0.5
    rows = [random_row(random, witness) for _ in range(4)]
    every = (np.arange(2**COUNT)[:, None] >> np.arange(COUNT) & 1).astype(bool)
    every = every[np.all([keeps(every, units, *limits) for units, _, *limits in rows], axis=0)]
    share = 0.3 * (seed % 3 == 0)
    problem = cf.Program(
        csr_array(np.array([units / unit for units, unit, _, _ in rows])),
        cf.Costs(mean, variance=variance, correlation=share or None),
        at_least=[None if low is None else low / unit for _, unit, low, _ in rows],
        at_most=[None if high is None else high / unit for _, unit, _, high in rows],
    )
    shared = share * (every @ np.sqrt(variance)) ** 2
    return problem, every @ mean, (1 - share) * (every @ variance) + shared


@pytest.mark.parametrize("seed", range(4))
def test_the_least_cost_at_each_risk_is_that_of_brute_force(seed):
    problem, mean, variance = random_program(seed)
    for answer in cf.solve(problem, risk=RISKS, seed=1, algorithm="exact").answers:
        assert answer.status == ("optimal" if len(mean) else "infeasible")
        if len(mean):
            least = (mean - NormalDist().inv_cdf(answer.risk) * np.sqrt(variance)).min()
            assert answer.cost == pytest.approx(least, rel=1e-6)
            assert answer.bound <= least * (1 + 1e-9)


def test_a_saved_front_resumes_and_answers_other_risks(tmp_path):
    problem, mean, variance = random_program(1)
    path = tmp_path / "front.npz"
    cf.solve(problem, risk=0.3, seed=1, out=path)
    cf.solve(problem, whole_front=True, algorithm="exact", resume=path, out=path)
    answer = cf.Front.load(path).cheapest(risk=1e-4)
    assert answer.status == "optimal"
    assert answer.cost == pytest.approx((mean + 3.7190164855 * np.sqrt(variance)).min())
    with pytest.raises(cf.InputError, match="another problem"):
        cf.solve(cf.Program(np.ones((1, COUNT)), problem.costs, at_least=1), resume=path)


@pytest.mark.parametrize(("name", "optimum"), [("p0033", 3089), ("lseu", 1120)])
def test_published_optima_are_reached(shared, name, optimum):
    problem = cf.Program(shared / "data" / "models" / f"{name}.mps")
    (answer,) = cf.solve(problem, risk=0.1, algorithm="exact", seed=1).answers
    assert (answer.status, answer.cost) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        ([[1, 1]], {}, "give the limits"),
        ([[1, 1, 1]], {"at_least": 1}, "one column for each of the 2 costs"),
        ([1, 1], {"at_least": 1}, "shape"),
        ([[1, "x"]], {"at_least": 1}, "matrix of numbers"),
        ([[1, np.nan]], {"at_least": 1}, "finite numbers"),
        ([[1, 1]], {"at_least": [1, 2]}, "2 limits for 1 row"),
        ([[1, 1]], {"at_most": np.nan}, "finite numbers"),
        ([[1, 1]], {"at_most": 1, "names": ["a", "b"]}, "2 names for 1 row"),
        ("model.lp", {"at_most": 1}, "its own limits"),
    ],
)
def test_a_faulty_matrix_gets_an_error_with_the_cause(matrix, options, cause):
    with pytest.raises(cf.InputError, match=cause):
        cf.Program(matrix, cf.Costs([1, 2]), **options)
