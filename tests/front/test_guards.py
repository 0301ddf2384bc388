"""A proof that cannot be right is withdrawn, and a failure of HiGHS proves nothing."""

from dataclasses import replace

import highspy
import networkx as nx
import numpy as np
import pytest

import chancefront as cf
from chancefront.errors import ProofWarning
from chancefront.front.bounds import Bounds, CostFloors

FALSE_BOUNDS = {
    "a line": Bounds.of(0.0, 0, 25.0),
    "a cost": replace(
        Bounds.none(), costs=CostFloors(np.zeros(1), np.zeros(1, int), np.array([99.0]))
    ),
    "a ceiling": replace(Bounds.none(), ceiling=0),
}
QUESTIONS = {
    "cheapest": {"at_least": 1},
    "most_value": {"budget": 23},
    "most_reliable": {"at_least": 1, "budget": 23},
}


@pytest.mark.parametrize("fault", FALSE_BOUNDS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_bound_above_a_known_selection_withdraws_the_proof(fault, question):
    front = cf.solve(cf.Cardinality(cf.Costs([10, 20], variance=[100, 1]))).front
    damaged = cf.Front(replace(front._data, complete=False, bounds=FALSE_BOUNDS[fault]))
    with pytest.warns(ProofWarning, match="withdrawn"):
        answer = getattr(damaged, question)(**QUESTIONS[question])
    assert (answer.status, answer.bound, answer.gap, answer.items) == ("feasible", None, None, [1])
    assert "withdrawn" in answer.note


def test_a_withdrawn_proof_fails_any_test(pytestconfig):
    assert "error::chancefront.errors.ProofWarning" in pytestconfig.getini("filterwarnings")


def test_an_error_of_highs_is_told_and_proves_nothing(monkeypatch, capsys):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    graph = nx.random_regular_graph(8, 120, seed=1)
    problem = cf.DominatingSet(graph, cf.Costs(np.ones(120)))
    (answer,) = cf.solve(problem, algorithm="exact", evaluations=10**7, seed=1).answers
    assert answer.status == "feasible" and answer.bound < answer.cost
    assert "HiGHS ended with the status" in capsys.readouterr().err
