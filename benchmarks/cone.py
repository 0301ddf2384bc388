"""Cases with rules or correlation, beside SCIP on the cone model.

    python -m benchmarks.cone FOLDER [GROUP-OR-CASE ...] [--seconds 10]

The folder holds `cases/*.json`, and the groups are `rules` and `correlated` unless others are
named. SCIP has `--seconds` for each question, and chancefront as much for all of a case's questions
together as SCIP has for them in all. Times are those of the search, without reading or building.
The exit status is 1 if the two contradict each other.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import Model, quicksum
from scipy.sparse import csr_array

import chancefront as cf
from chancefront.problems.additive import Additive
from chancefront.problems.coverage import Coverage
from chancefront.problems.risk import factor
from chancefront.solvers.auto.general.formulation import incidence, rows_of
from chancefront.solving import with_rules

_AGREEMENT = 1e-4  # SCIP meets the cone only within its tolerance.


class Ending(NamedTuple):
    best: float | None  # The cost, or within a budget the value.
    is_proven: bool
    seconds: float


def problem_of(case: dict[str, Any], folder: Path) -> Any:
    words = case.get("correlation", [])
    problem = cf.read_problem(
        case["problem"],
        folder / case["input"],
        costs=folder / case["costs"] if "costs" in case else None,
        correlation=[str(folder / w) if w.endswith(".csv") else w for w in words] or None,
    )
    return with_rules(problem, folder / case["rules"])[0] if "rules" in case else problem


def sums(matrix: Any, x: list[Any]) -> list[Any]:
    rows = csr_array(matrix)
    parts = (np.split(part, rows.indptr[1:-1]) for part in (rows.data, rows.indices))
    return [
        quicksum(number * x[i] for number, i in zip(numbers.tolist(), items, strict=True))
        for numbers, items in zip(*parts, strict=True)
    ]


def cone(problem: Any, question: dict[str, float], seconds: float) -> Ending:
    """The cost is mean + K * t, where t^2 is at least the variance. Costs are scaled to about 1."""
    model, costs = Model(), problem.costs
    model.hideOutput()
    unit, covariance = costs.mean.mean(), costs._covariance
    x = [model.addVar(vtype="B") for _ in range(len(problem))]
    own = (costs.variance if covariance is None else covariance.own) / unit**2
    squares = [number * each * each for number, each in zip(own.tolist(), x, strict=True) if number]
    for total in [] if covariance is None else sums(covariance.factors / unit, x):
        exposure = model.addVar(lb=None)
        model.addCons(exposure == total)
        squares.append(exposure * exposure)
    deviation = model.addVar()
    model.addCons(quicksum(squares) <= deviation * deviation)
    cost = sums([costs.mean / unit], x)[0] + factor(question["risk"]) * deviation
    if (rows := rows_of(problem)) is not None:
        for total, lower, upper in zip(sums(rows.matrix, x), rows.lower, rows.upper, strict=True):
            if np.isfinite(lower):
                model.addCons(total >= lower)
            if np.isfinite(upper):
                model.addCons(total <= upper)
    value = value_of(model, problem, x)
    if "budget" in question:
        model.addCons(cost <= question["budget"] / unit)
        model.setObjective(value, "maximize")
    else:
        if "at_least" in question:
            model.addCons(value >= question["at_least"])
        model.setObjective(cost)
    model.setParam("limits/time", seconds)
    model.optimize()
    best = model.getObjVal() * (1 if "budget" in question else unit) if model.getNSols() else None
    return Ending(best, model.getStatus() == "optimal", model.getSolvingTime())


def value_of(model: Any, problem: Any, x: list[Any]) -> Any:
    if isinstance(problem, Additive):
        return sums([problem.grid.values(problem.item_levels)], x)[0]
    if not isinstance(problem, Coverage):
        return None
    covered = [model.addVar(vtype="B") for _ in problem.element_levels]
    for total, each in zip(sums(incidence(problem).T, x), covered, strict=True):
        model.addCons(total >= each)
    return sums([problem.grid.values(problem.element_levels)], covered)[0]


def disagree(answer: cf.Answer, ending: Ending) -> bool:
    """Whether one has found better than what the other calls optimal."""
    if ending.best is None or not answer.found:
        return answer.status == "infeasible" and ending.best is not None
    ours, sign = (answer.cost, 1) if answer.budget is None else (answer.value, -1)
    excess = sign * (ours - ending.best) / abs(ending.best)
    return (answer.status == "optimal" and excess > _AGREEMENT) or (
        ending.is_proven and excess < -_AGREEMENT
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("select", nargs="*", default=["rules", "correlated"])
    parser.add_argument("--seconds", type=float, default=10.0)
    options = parser.parse_args()
    totals: dict[str, Any] = {}
    faults = 0
    print("| case | chancefront | proven | SCIP's cone model | proven |\n|---|--:|--:|--:|--:|")
    for path in sorted(options.folder.glob("cases/*.json")):
        case = json.loads(path.read_text())
        if not {case["group"], path.stem} & set(options.select):
            continue
        problem, known = problem_of(case, options.folder), case["answers"]
        keys = [key for key in ("risk", "at_least", "budget") if key in known[0]]
        asked = {key: list(dict.fromkeys(each[key] for each in known)) for key in keys}
        result = cf.solve(problem, time_limit=options.seconds * len(known), seed=1, **asked)
        questions = [{key: getattr(answer, key) for key in keys} for answer in result.answers]
        endings = [cone(problem, question, options.seconds) for question in questions]
        faults += sum(map(disagree, result.answers, endings))
        seconds = sum(ending.seconds for ending in endings)
        ours = sum(answer.status == "optimal" for answer in result.answers)
        theirs = sum(ending.is_proven for ending in endings)
        totals[case["group"]] = totals.get(case["group"], 0) + np.array([result.seconds, seconds])
        print(
            f"| {path.stem} | {result.seconds:.2f} s | {ours}/{len(endings)} "
            f"| {seconds:.2f} s | {theirs}/{len(endings)} |",
            flush=True,
        )
    print()
    for group, (own, peer) in totals.items():
        print(f"{group}: {own:.1f} s against {peer:.1f} s, a ratio of {own / peer:.2f}.")
    if faults:
        print(f"The two contradict each other on {faults} questions.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
