"""Maximum coverage under a budget: `auto` beside `gsemo3d`, with the same time for each.

    python -m benchmarks.competition [--seconds 5] [--only gecco|dense]

The first table has the 40 problems of the GECCO competition on submodular optimisation. They come
with the package `ioh`, which also judges every answer. The second has dense random graphs. The exit
status is 1 if `auto` misses a best known value or ends behind `gsemo3d`.
"""

import argparse
import itertools
import sys
from pathlib import Path

import numpy as np
from scipy.stats import norm

import chancefront as cf

ALGORITHMS = "auto", "gsemo3d"
FIRST_ID = 2100
# The first 28 are the best that long runs of tabu search have found, and the last 12 are proven.
BEST_KNOWN = [
    *(449, 449, 579, 731, 384, 382, 431, 457, 421, 423, 472, 475),
    *(417, 421, 522, 662, 347, 350, 382, 405, 417, 421, 522, 662, 338, 339, 370, 396),
    *(240, 200, 129, 125, 276, 292, 543, 524, 582, 605, 452, 379),
]


def competition_problem(folder: Path, line: str) -> tuple[cf.DominatingSet, float]:
    """The problem and its budget. The files give deviations that already include the factor K."""
    graph_file, _, _, cost_file, spread = [*line.split("|"), "NULL"][:5]
    numbers = np.loadtxt(folder / cost_file)
    mean, budget = numbers[:-1], float(numbers[-1])
    if (folder / spread).is_file():
        variance = np.loadtxt(folder / spread)
    else:
        variance = np.full(len(mean), 0.0 if spread == "NULL" else float(spread) ** 2)
    edges = np.loadtxt(folder / graph_file, dtype=int, skiprows=1, usecols=(0, 1)) - 1
    graph = cf.Graph(range(len(mean)), edges[:, 0], edges[:, 1])
    return cf.DominatingSet(graph, cf.Costs(mean, variance=variance)), budget


def answers(problem: cf.DominatingSet, budget: float, risk: float, seconds: float) -> list:
    asked = {"budget": budget, "risk": risk, "time_limit": seconds, "seed": 1}
    return [cf.solve(problem, algorithm=name, **asked).answers[0] for name in ALGORITHMS]


def gecco(seconds: float) -> bool:
    import ioh

    listing = next(Path(ioh.__file__).parent.rglob("example_list_maxcoverage"))
    reached, behind = np.zeros(len(ALGORITHMS), int), 0
    print("| problem | best known | auto | its status | gsemo3d |\n|---|--:|--:|---|--:|")
    lines = filter(str.strip, listing.read_text().splitlines())
    for number, line, best in zip(itertools.count(FIRST_ID), lines, BEST_KNOWN):
        problem, budget = competition_problem(listing.parent, line)
        ours, theirs = both = answers(problem, budget, norm.sf(1), seconds)
        judge = ioh.get_problem(number, problem_class=ioh.ProblemClass.GRAPH)
        for answer in both:
            bits = np.isin(np.arange(judge.meta_data.n_variables), answer.items)
            assert judge(bits.astype(int).tolist()) == (answer.value or 0)
        reached += [(answer.value or 0) >= best for answer in both]
        behind += ours.value < (theirs.value or 0)
        row = number, best, f"{ours.value:.0f}", ours.status, f"{theirs.value or 0:.0f}"
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print(f"| best known reached | {len(BEST_KNOWN)} | {reached[0]} | | {reached[1]} |\n")
    return reached[0] == len(BEST_KNOWN) and not behind


def dense(seconds: float) -> bool:
    """The budget pays for about 1 / density nodes, which cover most of the graph."""
    behind = 0
    print("| nodes | density | node weights | auto | gsemo3d |\n|--:|--:|---|--:|--:|")
    shapes = (200, 0.1), (500, 0.05), (500, 0.2), (1000, 0.02), (1000, 0.1), (3000, 0.03)
    for seed, ((nodes, density), weighted) in enumerate(itertools.product(shapes, (False, True))):
        random = np.random.default_rng(seed)
        tails, heads = np.nonzero(np.triu(random.random((nodes, nodes)) < density, 1))
        mean = random.uniform(50, 150, nodes)
        costs = cf.Costs(mean, std=mean * random.uniform(0.05, 0.4, nodes))
        weights = random.uniform(1, 100, nodes) if weighted else None
        problem = cf.DominatingSet(cf.Graph(range(nodes), tails, heads), costs, weights=weights)
        both = answers(problem, 100 / density, 0.01, seconds)
        ours, theirs = (answer.value or 0 for answer in both)  # gsemo3d may find none that fits.
        behind += ours < theirs
        row = f"{nodes:,}", density, "yes" if weighted else "no", f"{ours:,.0f}", f"{theirs:,.0f}"
        print("|", " | ".join(map(str, row)), "|", flush=True)
    return not behind


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--only", choices=["gecco", "dense"])
    options = parser.parse_args()
    tables = [table for table in (gecco, dense) if options.only in (None, table.__name__)]
    passed = [table(options.seconds) for table in tables]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
