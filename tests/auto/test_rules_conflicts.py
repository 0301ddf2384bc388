"""Where nothing is allowed, the note names a group that conflicts, and that has none to spare."""

import re
from itertools import combinations

import numpy as np
import pytest
from support.ruled import RuledCase

import chancefront as cf
from chancefront.solvers import conflicts

COSTS = cf.Costs({"roof": 40, "pumps": 30, "wells": 35, "solar": 20}, std=3)
VALUES = {"roof": 2, "pumps": 6, "wells": 5, "solar": 3}
RULES = [
    cf.Rule(name="few", at_most=3),
    cf.Rule(name="one way to heat", items=["pumps", "wells"], at_most=1),
    cf.Rule(name="insulate first", items=["pumps"], needs=["roof"]),
]


def note_of(problem, **options):
    (answer,) = cf.solve(problem, risk=0.1, seed=1, **options).answers
    assert answer.status == "infeasible"
    return answer.note


def test_fixed_items_are_named_with_the_rule_that_they_break():
    note = note_of(
        cf.Knapsack(VALUES, COSTS),
        rules=RULES,
        budget=500,
        require=["pumps", "solar"],
        forbid=["roof"],
    )
    assert note.endswith(
        "the rule 'insulate first', the required item 'pumps' and the forbidden item 'roof' "
        "cannot be met together"
    )


def test_a_value_out_of_reach_names_the_rule_in_its_way():
    # Without the one rule, pumps, wells and solar would still need the roof, and be four.
    note = note_of(cf.Knapsack(VALUES, COSTS), rules=RULES[1:], at_least=14)
    assert note.endswith("the rule 'one way to heat' alone rules it out")


def test_a_budget_names_what_makes_every_selection_too_dear():
    rules = [*RULES, cf.Rule(name="heat", items=["pumps"], at_least=1)]
    note = note_of(cf.Knapsack(VALUES, COSTS), rules=rules, budget=60)
    assert note.endswith("the rules 'insulate first' and 'heat' together rule it out")


def test_rules_are_not_blamed_for_a_budget_that_is_too_small_anyway():
    problem = cf.Knapsack(VALUES, COSTS)
    result = cf.solve(problem, rules=RULES, at_least=9, budget=10, reliability=True)
    assert result.answers[0].note.endswith("that is so even without the rules")


def test_only_the_entry_at_fault_is_named():
    districts = ["north"] * 20 + ["south"] * 2 + ["east"] * 8
    rules = [cf.Rule(name="fair", per=districts, at_least=3), cf.Rule(name="few", at_most=25)]
    note = note_of(cf.Cardinality(cf.Costs(np.arange(30.0))), rules=rules, at_least=5)
    assert note.endswith("the rule 'fair (south)' cannot be met")


def test_rules_that_contradict_each_other_make_a_custom_problem_infeasible():
    rules = [*RULES, cf.Rule(name="both", items=["pumps", "wells"], at_least=2)]
    problem = cf.Custom(lambda selection: float(sum(selection)), COSTS)
    note = note_of(problem, rules=rules, budget=500, evaluations=200)
    assert note.endswith("the rules 'one way to heat' and 'both' cannot be met together")


def test_the_rows_of_a_model_are_named():
    # Three variables cannot differ in pairs, although their halves can.
    matrix = np.zeros((4, 20))
    matrix[0], matrix[1, [0, 1]], matrix[2, [1, 2]], matrix[3, [0, 2]] = 1, 1, 1, 1
    problem = cf.Program(
        matrix, cf.Costs(np.ones(20)), at_least=1, at_most=[9, 1, 1, 1], names=["some", *"abc"]
    )
    assert note_of(problem).endswith("the rows 'a', 'b' and 'c' cannot be met together")


def test_without_time_the_whole_group_is_named_and_the_note_says_so(monkeypatch):
    monkeypatch.setattr(conflicts, "_MOST_SECONDS", 0.0)
    note = note_of(cf.Knapsack(VALUES, COSTS), rules=RULES, budget=500, require=["pumps", "wells"])
    assert "'few'" in note
    assert note.endswith("(there was no time to look for a smaller group)")


@pytest.mark.parametrize("kind", ["knapsack", "set-cover"])
def test_a_named_group_conflicts_and_has_none_to_spare(kind):
    cases = (RuledCase(kind, seed, count=8) for seed in range(60))
    cases = [case for case in cases if not len(case.rows) and not case.fixed["require"]]
    assert len(cases) > 2
    for case in cases:
        note = note_of(case.problem, rules=case.rules, budget=1e30)
        masks = [case.masks[name] for name in re.findall(r"'([^']*)'", note)]
        assert masks and not np.all(masks, axis=0).any()
        assert all(np.all(rest, axis=0).any() for rest in combinations(masks, len(masks) - 1))
