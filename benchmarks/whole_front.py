"""The proven gap of a whole front, over all levels and three risks.

    python -m benchmarks.whole_front [--seconds 10] [GRAPH COSTS]

The default is ca-netscience with its `tradeoff` costs. The exit status is 1 unless the gap is at
most 1% at the 90th percentile and 5% at worst.
"""

import argparse
import itertools
import sys

import numpy as np

import chancefront as cf

RISKS = [0.2, 0.01, 1e-6]
GRAPH = "../shared/data/graphs/ca-netscience.mtx"
COSTS = "../shared/reference/costs/ca-netscience-tradeoff.csv"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", nargs="?", default=GRAPH)
    parser.add_argument("costs", nargs="?", default=COSTS)
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    problem = cf.read_problem("dominating-set", options.graph, costs=options.costs)
    front = cf.solve(problem, whole_front=True, time_limit=options.seconds, seed=1).front
    questions = itertools.product(range(1, len(problem) + 1), RISKS)
    gaps = [100 * front.cheapest(at_least=level, risk=risk).gap for level, risk in questions]
    median, ninetieth, worst = np.percentile(gaps, [50, 90, 100])
    print("| questions | selections | median gap | 90th percentile | worst |")
    print("|--:|--:|--:|--:|--:|")
    print(f"| {len(gaps):,} | {len(front):,} | {median:.2f}% | {ninetieth:.2f}% | {worst:.2f}% |")
    return int(ninetieth > 1 or worst > 5)


if __name__ == "__main__":
    sys.exit(main())
