from pathlib import Path

import pytest
from support.command_line import chancefront
from support.studies import PLAN, write_plan

import chancefront as cf
from chancefront.study.plan import load_plan

pytestmark = pytest.mark.usefixtures("in_scratch")


def test_the_paper_plan_is_section_6():
    plan = load_plan("paper")
    names = [entry.name for entry in plan.problems]
    assert names == ["c-fat200-1", "c-fat200-2", "ca-netscience", "ca-GrQc", "ca-Erdos992"]
    assert {entry.weights for entry in plan.problems} == {("uniform", "uniform-fixed", "degree")}
    assert plan.algorithms == ("semo2d", "semo3d", "gsemo2d", "gsemo3d")
    assert plan.baselines == {"semo3d": "semo2d", "gsemo3d": "gsemo2d"}
    assert (plan.runs, plan.evaluations, plan.start) == (30, 10**7, "random")
    assert plan.risks == (0.2, 0.1, *(float(f"1e-{power}") for power in range(2, 17, 2)))


def test_options_replace_keys():
    plan = load_plan("paper", runs=2, evaluations=500, time_limit=None)
    assert (plan.runs, plan.evaluations, plan.time_limit) == (2, 500, None)


def test_paths_are_relative_to_the_plan():
    Path("plans").mkdir()
    (entry,) = load_plan(write_plan("plans", PLAN + 'element_weights = "../w.csv"')).problems
    assert entry.input == Path("plans/ring.mtx")
    assert entry.reading["element_weights"] == Path("plans/../w.csv")


def test_confidences_become_exact_risks():
    text = PLAN.replace("risks = [0.1, 1e-6]", 'confidences = [0.99, "0.9999999999999999", "95%"]')
    assert load_plan(write_plan(text=text)).risks == (0.01, 1e-16, 0.05)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs = 3", "run = 3", "unknown key 'run': did you mean runs?"),
        ("weights =", "weight =", "table 1: unknown key 'weight'"),
        ("runs = 3", "runs = 0", "runs: expected a whole number of at least 1"),
        ("runs = 3", "runs = true", "runs: expected a whole number"),
        ("runs = 3", "runs = 1e9", "runs: expected at most 65,535"),
        ("runs = 3", "runs = ", "not TOML"),
        ("runs = 3", "time_limit = nan", "time_limit: expected a finite number"),
        ("runs = 3", "confidences = [0.9]", "give risks or confidences, not both"),
        ("runs = 3", 'baselines = { auto = "gsemo2d" }', "not two of the plan's algorithms"),
        ("0.1, 1e-6", "0.9", "risk 0.9 is out of range"),
        ("0.1, 1e-6", '0.1, "10%"', "0.1 is listed twice"),
        ("0.1, 1e-6", "", "the list is empty"),
        ('"gsemo3d"', '"nsga2"', "unknown choice 'nsga2'"),
        ('algorithms = ["gsemo2d", "gsemo3d"]', "", "the key algorithms is missing"),
        ("[[problems]]", "[problems]", "under a line [[problems]]"),
        ('input = "ring.mtx"', "", "the key input is missing"),
        ('input = "ring.mtx"', 'input = "absent.mtx"', "absent.mtx"),
        ('input = "ring.mtx"', 'repository = "ca/ring"', "give nodes and edges too"),
        ('input = "ring.mtx"', 'repository = "../ring"', "expected a collection and a graph"),
        ("kind =", 'costs = "c.csv"\nkind =', "give weights or costs, not both"),
        ("kind =", "budget = 50\nkind =", "gsemo2d cannot answer a budget question"),
        ("kind =", 'at_least = "120%"\nkind =', "more than everything"),
        ("kind =", "edges = 14\nkind =", "it has 12 nodes and 15 edges"),
        ("kind =", 'name = "a\\nb"\nkind =', "expected one line of text"),
        ("kind =", "within = 5\nkind =", "within is for a set-cover problem"),
        ("dominating-set", "knapsack", "weights is for the graph of a dominating-set problem"),
        (
            "[[problems]]",
            '[[problems]]\nkind = "dominating-set"\ninput = "ring.mtx"\n[[problems]]',
            "another problem is called 'ring'",
        ),
    ],
)
def test_a_bad_plan_is_refused_in_one_line_before_anything_is_written(old, new, message):
    run = chancefront("study", write_plan(text=PLAN.replace(old, new)), "--out", "out")
    assert run.status == 2
    assert message in run.err
    assert run.err.count("\n") == 1
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs: expected a whole number"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "give jobs or scheduler, not both"),
        ({"evaluations": 0}, "evaluations: expected a whole number of at least 1"),
        ({"data": "absent"}, "the data folder absent does not exist"),
        ({"out": "ring.mtx"}, "cannot make the folder ring.mtx"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cf.InputError, match=message):
        cf.run_study(write_plan(), **{"out": "out"} | options)


def test_a_table_of_items_needs_a_question():
    Path("items.csv").write_text("id,mean,variance\na,1,1\nb,2,1\n")
    plan = {"algorithms": "gsemo3d", "problems": [{"kind": "cardinality", "input": "items.csv"}]}
    with pytest.raises(cf.InputError, match=r"items: .* give at_least or budget"):
        cf.run_study(plan, out="out")
