"""The proven gap of a whole front, over all levels and three risks.

    python -m benchmarks.whole_front GRAPH [--costs FILE] [--seconds 10]

Without a cost table, seeded costs are drawn in which the cheap nodes are the risky ones, so that
each risk has its own best selections. The exit status is 1 unless the gap is at most 1% at the 90th
percentile and 5% at worst, which is the aim for the graph ca-netscience.
"""

import argparse
import itertools
import sys

import numpy as np

import chancefront as cf

RISKS = [0.2, 0.01, 1e-6]


def with_drawn_costs(graph: str) -> cf.DominatingSet:
    nodes = cf.read_graph(graph)
    random = np.random.default_rng(0)
    mean = random.uniform(100, 200, len(nodes.ids))
    deviation = (205 - mean) * random.uniform(3, 5, len(mean))
    return cf.DominatingSet(nodes, cf.Costs(mean, std=deviation))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph")
    parser.add_argument("--costs")
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    if options.costs is None:
        problem = with_drawn_costs(options.graph)
    else:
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
