"""The worked examples run, and what they find is checked without chancefront."""

import csv
import itertools
import math
import runpy
from statistics import NormalDist

import networkx as nx
import numpy as np
import pytest
from openpyxl import load_workbook
from support.command_line import EXAMPLES


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda script: runpy.run_path(str(EXAMPLES / script), run_name="__main__")


def rows(path):
    with open(path, newline="") as file:
        return list(csv.reader(file))[1:]


def cost(means_and_stds, risk):
    means, stds = zip(*means_and_stds, strict=True)
    return sum(means) - NormalDist().inv_cdf(risk) * math.hypot(*stds)


def test_sensors(run):
    found = run("sensors/place.py")
    network = nx.Graph(rows(EXAMPLES / "sensors/network.csv"))
    sites = {id: (float(m), float(s)) for id, m, s in rows(EXAMPLES / "sensors/costs.csv")}
    even, *_, sure = plans = found["plans"]
    for plan in plans:
        assert plan.status == "optimal" and nx.is_dominating_set(network, plan.items)
        assert plan.cost == pytest.approx(cost(map(sites.get, plan.items), plan.risk))
    assert sure.mean > even.mean and sure.variance < even.variance

    partial = found["partial"]
    heard = set(partial.items).union(*(network[site] for site in partial.items))
    households = dict(rows(EXAMPLES / "sensors/households.csv"))
    assert partial.value == sum(int(households[junction]) for junction in heard)
    assert "Hill-01" in partial.items and cost(map(sites.get, partial.items), 0.05) <= 50_000


def test_town(run, tmp_path):
    found = run("town/plan.py")
    names, districts, *numbers = zip(*rows(EXAMPLES / "town/projects.csv"), strict=True)
    low, likely, high, saving, hours = np.array(numbers, float)
    same = np.equal.outer(districts, districts)
    std = (high - low) / 6
    covariance = np.outer(std, std) * (0.1 + 0.3 * same + 0.6 * np.eye(len(names)))
    every = (np.arange(2 ** len(names))[:, None] >> np.arange(len(names)) & 1).astype(float)
    roof, pumps, wells = every[:, :3].T
    deviation = np.sqrt((every @ covariance * every).sum(axis=1))
    total = every @ (low + 4 * likely + high) / 6 + NormalDist().inv_cdf(0.95) * deviation
    able = (pumps + wells <= roof) & (every @ same >= 2).all(axis=1) & (every @ hours <= 1200)
    able &= total <= 1_500_000
    best, why = (every @ saving)[able].max(), found["why"]
    assert (found["plan"].value, found["plan"].status) == (best, "optimal")
    assert why.loss == best - (every @ saving)[able & (pumps != why.chosen)].max()
    assert (tmp_path / "plan.html").exists() and (tmp_path / "plan.xlsx").exists()


def test_portfolio(run):
    found = run("portfolio/choose.py")
    sheet = load_workbook(EXAMPLES / "portfolio/projects.xlsx").active
    projects = {name: rest for name, *rest in sheet.iter_rows(min_row=4, values_only=True)}
    # The least variance for each expected cost and saving: a dynamic program, and so exact.
    least = {(0, 0): 0}
    for mean, std, saving in projects.values():
        for (spent, saved), variance in list(least.items()):
            if (key := (spent + mean, saved + saving))[0] <= 3000:
                least[key] = min(least.get(key, math.inf), variance + std**2)
    for answer in (found["on_averages"], found["careful"]):
        k = -NormalDist().inv_cdf(answer.risk)
        best = max(saved for (spent, saved), v in least.items() if spent + k * v**0.5 <= 3000)
        assert answer.value == best == sum(projects[name][2] for name in answer.items)
    assert found["overrun"] > 0.4 and found["needed"].cost > 3000


def test_spanning_tree(run):
    found = run("spanning_tree/connect.py")
    routes = {(start, stop): (mean, std) for start, stop, mean, std in found["ROUTES"]}
    graphs = map(nx.Graph, map(list, itertools.combinations(routes, 7)))
    all_trees = [
        [r for r in routes if g.has_edge(*r)] for g in graphs if len(g) == 8 and nx.is_tree(g)
    ]
    for tree in found["trees"]:
        assert found["problem"].edges(tree.items) == min(
            all_trees, key=lambda t: cost(map(routes.get, t), tree.risk)
        )
        assert tree.status == "optimal"
    assert found["trees"][0].items != found["trees"][1].items


def test_study(run):
    found = run("study/compare.py")
    study, distances = found["study"], found["distances"]
    assert (study.finished, study.failures, study.proven) == (16, [], 8)
    assert {name: len(shares) for name, shares in distances.items()} == {
        "gsemo2d": 16,
        "gsemo3d": 16,
    }
    assert all(-1e-6 <= share < 0.5 for shares in distances.values() for share in shares)
    assert "gsemo3d against gsemo2d" in (study.folder / "table2.md").read_text(encoding="utf-8")
