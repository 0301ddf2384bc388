"""Seeded runs stay what they were in version 0.1.0, compiled or not."""

import hashlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest

import chancefront as cf

# From version 0.1.0. People cite seeds in their papers, so these may never change.
PINNED = {
    "semo2d cardinality": "75ece978f0a2",
    "gsemo2d dominating-set": "26a57040fca8",
    "gsemo2d custom": "3d7a9c4891a5",
    "semo3d set-cover": "da80d38a962e",
    "gsemo3d knapsack": "ac4e09a6e990",
    "gsemo3d dominating-set": "a996a550b9ac",
    "gsemo3d set-cover": "c360ab61eab2",
    "gsemo3d custom": "b7a7d7a31aa8",
    "sw-gsemo3d dominating-set": "9918ec64ff62",
    "sw-gsemo3d knapsack": "7fd86fa1e03f",
}


def problems():
    """Made by arithmetic alone, so that they depend on no library's random numbers."""
    items = np.arange(70)
    costs = cf.Costs(1 + items * 37 % 101, variance=items * items * 53 % 997)
    values = 1 + items * 29 % 43
    links = np.add.outer(items, items) ** 2 % 31 == 1
    sets = [[i, i * 11 % 90, i * i % 90] for i in range(70)]
    weights = {element: 1 + element % 5 for members in sets for element in members}
    return {
        "cardinality": cf.Cardinality(costs),
        "knapsack": cf.Knapsack(values, costs),
        "dominating-set": cf.DominatingSet(1 * links, costs),
        "set-cover": cf.SetCover(sets, costs, weights=weights),
        "custom": cf.Custom(lambda x: values @ x - 9.5 * (x[1:] & x[:-1]).sum(), costs),
    }


def digest(case, evaluations, then):
    """Of a run that is resumed once: all of its members, in their order, and its counters."""
    algorithm, kind = case.split()
    problem, options = problems()[kind], {"algorithm": algorithm, "at_least": 40, "forbid": [5]}
    first = cf.solve(problem, evaluations=evaluations, seed=1, **options)
    front = cf.solve(problem, evaluations=then, resume=first.front, **options).front
    state = sorted((name, array.tolist()) for name, array in front._data.record.state.items())
    return hashlib.sha256(repr(state).encode()).hexdigest()[:12]


@pytest.mark.parametrize("case", PINNED)
def test_a_seeded_run_is_the_released_one(case):
    assert digest(case, 20_000, 5000) == PINNED[case]


def short_runs():
    results = [digest(case, 300, 50) for case in PINNED]
    plain = problems()["custom"]
    costs = cf.Costs(plain.costs.mean, variance=plain.costs.variance, correlation=0.2)
    rules = [cf.Rule(at_least=9, at_most=9), cf.Rule(items=[1], needs=[2, 3])]
    for problem, options in ((plain, {}), (cf.Custom(plain.function, costs), {"rules": rules})):
        result = cf.solve(problem, at_least=200, evaluations=300, time_limit=600, seed=1, **options)
        results.append([len(result.front), result.answers[0].items])
    return results


def test_the_runs_are_the_same_without_the_compiler():
    done = subprocess.run(
        [sys.executable, "-W", "error", __file__],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0 and not done.stderr, done.stderr
    assert json.loads(done.stdout) == short_runs()


if __name__ == "__main__":
    print(json.dumps(short_runs()))
