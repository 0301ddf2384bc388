"""Large problems whose costs move together, through the command line.

    python -m benchmarks.correlated_scale [NAME ...] [--seconds 55]

The names are those in the first column. Times run from start to exit. Networks and tables have
100,000 items from 20 suppliers. A history has 2,000 items and 1,000 rows, and gets the default time
limit. Each run asks at the risk 0.01.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.scale import Run, solve, write_graph

NAMES = ("towns", "hubs", "table", "table-budget", "history", "history-budget")
SUPPLIERS = ("--correlation", "0.05", "--correlation", "supplier=0.2")


def write_costs(items: int, path: Path) -> None:
    """The cheaper an item is on average, the more its cost tends to vary."""
    random = np.random.default_rng(1)
    mean = random.uniform(100, 200, items)
    std = (500 - 2 * mean) * random.uniform(0.5, 1.5, items)
    columns = np.arange(1, items + 1), mean, std, random.integers(20, size=items)
    table = np.column_stack([*columns, random.integers(1, 100, items)])
    header = "id,mean,std,supplier,value"
    np.savetxt(path, table, fmt="%d,%.2f,%.2f,s%d,%d", header=header, comments="")


def write_history(items: int, rows: int, path: Path) -> None:
    """Costs near 100, with a common movement, 30 that go either way, and noise of their own."""
    random = np.random.default_rng(1)
    loadings = np.vstack([random.uniform(5, 20, items), random.normal(0, 4, (30, items))])
    noise = random.normal(size=(rows, items)) * random.uniform(5, 25, items)
    costs = random.uniform(90, 110, items) + random.normal(size=(rows, 31)) @ loadings + noise
    header = ",".join(f"i{item}" for item in range(items))
    np.savetxt(path, costs.clip(min=0), fmt="%.2f", delimiter=",", header=header, comments="")


def run(name: str, folder: Path, items: int, seconds: float) -> Run:
    table, is_budget = folder / "table.csv", name.endswith("budget")
    if name.startswith("history"):
        items //= 50
        write_history(items, items // 2, table)
        question = ("--budget", 50 * items) if is_budget else ("--at-least", items // 2)
        observed = "--history", table, "--correlation", "observed"
        return solve("cardinality", table, *observed, *question)
    write_costs(items, table)
    options = *SUPPLIERS, "--time-limit", seconds
    if name.startswith("table"):
        question = ("--budget", 50 * items) if is_budget else ("--at-least", 20 * items)
        return solve("knapsack", table, *question, *options)
    write_graph(name, items, graph := folder / "graph.mtx")
    return solve("dominating-set", graph, "--costs", table, *options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=NAMES)
    parser.add_argument("--seconds", type=float, default=55)
    options = parser.parse_args()
    print("| problem | whole run | proven gap | memory |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.names:
            run(name, Path(folder), 4000, 0.1)  # This fills the compile cache.
            answer, seconds, memory = run(name, Path(folder), 100_000, options.seconds)
            print(
                f"| {name} | {seconds:.1f} s | {answer['gap']:.4%} | {memory:.2f} GiB |", flush=True
            )


if __name__ == "__main__":
    main()
