"""`explain` against brute force, and as the command line tells it."""

import json

import numpy as np
import pytest
from support.command_line import chancefront
from support.exhaustive import KINDS, Case

import chancefront as cf

TABLE = "id,name,cost,sd,value\n1,Roof,4,0,5\n2,Pumps,3,0,4\n3,Wells,2,0,3\n4,Dam,90,0,99\n"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_the_loss_is_that_of_the_best_selection_with_the_item_forced(kind, seed):
    case = Case(kind, 7000 + seed, 16)
    cost, free = case.cost(0.05), np.flatnonzero(np.ptp(case.rows.astype(int), axis=0))
    budget, value = float(np.median(cost)) * 0.6 + 1e-9, float(np.median(case.value))
    fits, reaches = cost <= budget, case.reaches(value)
    front = cf.solve(case.problem, at_least=value, **case.fixed).front
    for item in free[:3].tolist():
        why = cf.explain(case.problem, item, front=front, **case.fixed)
        forced = case.rows[:, item] != why.chosen
        case.check(why.answer)
        if (reaches & forced).any():
            loss = cost[reaches & forced].min() - cost[reaches].min()
            assert why.loss == pytest.approx(loss, abs=1e-6 * why.alternative.cost)
            assert why.least_loss <= why.loss <= why.most_loss
            swapped = set(why.answer.items) ^ set(why.alternative.items)
            assert swapped == {item, *why.added, *why.dropped}
        else:
            assert (why.alternative.status, why.loss) == ("infeasible", None)
        if fits.any():
            why = cf.explain(case.problem, item, budget=budget, **case.fixed)
            able = fits & (case.rows[:, item] != why.chosen)
            loss = case.value[fits].max() - case.value[able].max() if able.any() else None
            assert why.loss == pytest.approx(loss, abs=1e-6 * why.answer.value)


def test_a_rule_can_be_the_reason():
    problem = cf.Knapsack([5, 4, 1], cf.Costs({"pumps": 1, "wells": 1, "roof": 1}))
    rules = [cf.Rule(name="one way to heat", items=["pumps", "wells"], at_most=1)]
    why = cf.explain(problem, "wells", budget=3, rules=rules)
    assert (why.loss, why.dropped, why.added) == (1, ["pumps"], [])


def test_the_command_finds_an_item_by_name_and_tells_the_swap(tmp_path):
    (table := tmp_path / "projects.csv").write_text(TABLE)
    chancefront("solve", "knapsack", table, "--budget", "5", "--out", tmp_path / "plan.npz")
    words = "explain", "knapsack", table, "--front", tmp_path / "plan.npz", "--item"
    text = " ".join(chancefront(*words, "roof").out.split())
    assert "Roof (1) is not chosen. With it, the value falls by 2, from 7 to 5." in text
    assert "Out would go: Pumps (2), Wells (3). Both selections are proven best." in text
    assert "over the budget" in chancefront(*words, "Dam").words
    figures = json.loads(chancefront(*words, "2", "--json").out)
    assert (figures["chosen"], figures["loss"], figures["added"]) == (True, 2, ["1"])


@pytest.mark.parametrize(
    ("item", "options", "cause"),
    [
        ("rof", {"budget": 5}, "did you mean 'roof'"),
        ("roof", {"budget": 5, "require": ["roof"]}, "is required"),
        ("roof", {"budget": [5, 6]}, "one question"),
        ("roof", {}, "one question"),
        ("roof", {"at_least": 99}, "no answer to explain"),
    ],
)
def test_what_cannot_be_explained_is_refused(item, options, cause):
    problem = cf.Knapsack([5, 4], cf.Costs({"roof": 4, "pumps": 3}))
    with pytest.raises(cf.InputError, match=cause):
        cf.explain(problem, item, **options)
