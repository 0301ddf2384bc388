"""Files that release 0.1.0 wrote must open, answer and resume for ever. Never regenerate them.

auto.npz is a whole front with bounds, weights and fixed items. The other two are of the network
beside them: complete.npz is its whole front, and gsemo3d.npz a run stopped after 150 evaluations.
"""

import csv
import itertools
import json
import math
from pathlib import Path
from statistics import NormalDist

import networkx as nx
import numpy as np
import pytest
from support.stored_fronts import put_together, taken_apart

import chancefront as cf

FOLDER = Path(__file__).with_name("version_1")
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


@pytest.fixture(scope="module")
def problem():
    return cf.read_problem("dominating-set", FOLDER / "network.csv", costs=FOLDER / "costs.csv")


@pytest.fixture(scope="module")
def optimum():
    """The least cost of full cover at a risk of 1e-6, by brute force."""
    edges, costs = (
        list(csv.reader((FOLDER / name).read_text().splitlines()))[1:]
        for name in ("network.csv", "costs.csv")
    )
    graph, k = nx.Graph(edges), -NormalDist().inv_cdf(1e-6)
    return min(
        sum(float(row[1]) for row in rows) + k * math.sqrt(sum(float(row[2]) for row in rows))
        for size in range(1, len(costs) + 1)
        for rows in itertools.combinations(costs, size)
        if nx.is_dominating_set(graph, [row[0] for row in rows])
    )


@pytest.mark.parametrize("name", ANSWERS)
def test_the_answers_stay_the_same(name):
    front = cf.Front.load(FOLDER / f"{name}.npz")
    for case in ANSWERS[name]:
        answer = getattr(front, case["method"])(**case["question"]).to_dict()
        for key, expected in case["answer"].items():
            assert answer[key] == pytest.approx(expected), (case["question"], key)


def test_the_stored_proof_is_of_the_true_optimum(optimum):
    answer = cf.Front.load(FOLDER / "complete.npz").cheapest(risk=1e-6)
    assert (answer.status, answer.bound) == ("optimal", pytest.approx(optimum))


def test_a_stored_front_is_written_again_without_loss(tmp_path):
    cf.Front.load(FOLDER / "auto.npz").save(tmp_path / "again.npz")
    old, new = (cf.Front.load(path) for path in (FOLDER / "auto.npz", tmp_path / "again.npz"))
    assert len(new._data.bounds) == len(old._data.bounds) > 0
    assert new.most_value(budget=45_000) == old.most_value(budget=45_000)


def test_the_stored_run_goes_on(problem, optimum):
    path = FOLDER / "gsemo3d.npz"
    assert cf.Front.load(path).cheapest(risk=1e-6).cost > optimum * 1.001
    result = cf.solve(problem, risk=1e-6, algorithm="gsemo3d", evaluations=200_000, resume=path)
    assert (result.seed, result.evaluations) == (1, 200_150)
    assert result.answers[0].cost == pytest.approx(optimum)


def test_a_damaged_state_is_refused_or_runs_soundly(problem, optimum, tmp_path):
    header, arrays = taken_apart(FOLDER / "gsemo3d.npz")
    names = [name for name, array in arrays.items() if name.startswith("state.") and array.size]
    rng = np.random.default_rng(3)
    refusals = 0
    for name in rng.choice(names, 150):
        array = arrays[name].copy()
        oddity = rng.choice([-1, 0, 1, 11, 12, 2**31 - 1, 2**63 - 1], 1).astype(array.dtype)
        array[rng.integers(len(array))] = oddity[0]
        damaged = [array, array, array[1:], array[::-1], array[None]][rng.integers(5)]
        put_together(tmp_path / "front.npz", header, arrays | {name: damaged})
        try:
            result = cf.solve(
                problem,
                risk=1e-6,
                algorithm="gsemo3d",
                evaluations=50,
                resume=tmp_path / "front.npz",
            )
        except cf.InputError:
            refusals += 1
        else:
            assert not result.answers[0].found or result.answers[0].cost > optimum - 1e-9
    assert 50 < refusals < 150
