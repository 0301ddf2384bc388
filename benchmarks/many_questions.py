"""Many questions in one run, beside a loop that asks them one by one.

    python -m benchmarks.many_questions [small] [large]

Means are uniform in 1,000 to 100,000, values are 0.5 to 2 times the mean, and deviations are 5 to
40% of it. The small knapsack has 100 items and 400 questions, and the large one 100,000 and 1,000.
"""

import sys
import time

import numpy as np

import chancefront as cf

CONFIDENCES = [0.8, 0.95, 0.99, 0.999]


def knapsack(items: int, budgets: int) -> tuple[cf.Knapsack, list[float]]:
    random = np.random.default_rng(1)
    mean = random.uniform(1_000, 100_000, items).round()
    values = (mean * random.uniform(0.5, 2, items)).round()
    costs = cf.Costs(mean, std=mean * random.uniform(0.05, 0.4, items))
    return cf.Knapsack(values, costs), (mean.sum() * np.linspace(0, 1, budgets + 1)[1:]).tolist()


def together(problem: cf.Knapsack, budgets: list[float]) -> tuple[list[cf.Answer], float]:
    began = time.perf_counter()
    answers = cf.solve(problem, budget=budgets, confidence=CONFIDENCES, seed=1).answers
    seconds = time.perf_counter() - began
    proven = sum(answer.status == "optimal" for answer in answers)
    print(
        f"{len(problem):,} items, {len(answers):,} questions together: {seconds:.2f} s, "
        f"{proven:,} proven, widest gap {max(answer.gap or 0 for answer in answers):.4%}"
    )
    return answers, seconds


def small() -> None:
    problem, budgets = knapsack(100, 100)
    answers, seconds = together(problem, budgets)
    began = time.perf_counter()
    alone = [
        cf.solve(problem, budget=budget, confidence=confidence, seed=1).answers[0]
        for budget in budgets
        for confidence in CONFIDENCES
    ]
    loop = time.perf_counter() - began
    worse = sum(ours.value < theirs.value for ours, theirs in zip(answers, alone, strict=True))
    print(f"one by one: {loop:.2f} s; together takes {seconds / loop:.2f} of that, {worse} worse")


def large() -> None:
    together(*knapsack(100_000, 250))


if __name__ == "__main__":
    cf.solve(knapsack(100, 1)[0], budget=1e6)  # This loads the kernels.
    for name in sys.argv[1:] or ["small", "large"]:
        {"small": small, "large": large}[name]()
