"""How often answers overrun on rows of a history that the solver has not seen.

    python -m benchmarks.calibration HISTORY.csv ... [--splits 30] [--rows 400] [--seconds 1]

A history has a header, and then a row of numbers for each occasion, in time order. Each split fits
on some rows drawn at random, and is judged on all the others. The split in time order fits on the
first rows, so it shows drift. The questions are the cheapest half of the items, and the most items
for half of the mean total. "True cost" is that half's quantile in the unseen rows, against that of
the half which plain --history chooses.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np

import chancefront as cf

RISKS = (0.05, 0.01)
MODELS = {
    "--history": (None, "normal"),
    "--correlation observed": ("observed", "normal"),
    "--distribution observed": (None, "observed"),
}


def trial(past: np.ndarray, later: np.ndarray, risk: float, seconds: float) -> np.ndarray:
    """For each model, the overrun rates of both questions and the true cost of the half."""
    half, budget = past.shape[1] // 2, past.sum(axis=1).mean() / 2
    figures = []
    for correlation, distribution in MODELS.values():
        problem = cf.Cardinality(cf.Costs.from_history(past, correlation=correlation))
        options = {"distribution": distribution, "time_limit": seconds, "seed": 1}
        answers = cf.solve(problem, at_least=half, budget=budget, risk=risk, **options).answers
        of_half, of_most = (later[:, answer.items].sum(axis=1) for answer in answers)
        rates = np.mean(of_half > answers[0].cost), np.mean(of_most > budget)
        figures.append([*rates, np.quantile(of_half, 1 - risk)])
    table = np.array(figures)
    table[:, 2] = table[:, 2] / table[0, 2] - 1
    return table


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("histories", nargs="+", type=Path)
    parser.add_argument("--splits", type=int, default=30)
    parser.add_argument("--rows", type=int, default=400, help="how many rows are fitted")
    parser.add_argument("--seconds", type=float, default=1.0, help="the time limit of each run")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "the observed costs are clearly correlated")
    print("| history | risk | model | half | most | true cost | half in time | most in time |")
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    for path in options.histories:
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        orders = [np.random.default_rng([1, s]).permutation(rows) for s in range(options.splits)]
        for risk in RISKS:
            *at_random, in_time = (
                trial(order[: options.rows], order[options.rows :], risk, options.seconds)
                for order in (*orders, rows)
            )
            for model, mixed, timed in zip(MODELS, np.mean(at_random, 0), in_time, strict=True):
                cells = [path.name.partition(".")[0], f"{risk:.0%}", f"`{model}`"]
                cells += [f"{mixed[0]:.1%}", f"{mixed[1]:.1%}", f"{mixed[2]:+.1%}"]
                print(
                    "|", " | ".join([*cells, f"{timed[0]:.1%}", f"{timed[1]:.1%}"]), "|", flush=True
                )


if __name__ == "__main__":
    main()
