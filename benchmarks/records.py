"""Hard public instances with sure costs, against their best known values.

    python -m benchmarks.records FOLDER [FILE ...] [--seed 1]

FOLDER holds the files named below, and those that it lacks are left out. Each run is one command,
whose time limit includes reading the file. The exit status is 1 if any instance misses its aim.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple


class Record(NamedTuple):
    file: str
    problem: str
    best: int
    seconds: int
    aim: float  # How many percent we may end behind the best known value.


RECORDS = [
    # Beasley's OR-Library, with the values that github.com/fontanf/setcoveringsolver lists.
    Record("scpnrg1.txt", "set-cover", 176, 10, 0),
    Record("scpnrh1.txt", "set-cover", 63, 10, 1.6),
    Record("rail507", "set-cover", 174, 10, 0.6),
    # PACE 2025, from github.com/MarioGrobler/PACE2025-instances. The values are those of the
    # winning heuristic: from its own table for the first two, and from runs of 10 s for the others.
    Record("heuristic_087.gr.tar.xz", "dominating-set", 75_806, 30, 0.1),
    Record("heuristic_050.gr.tar.xz", "dominating-set", 100_374, 30, 0.1),
    Record("exact_001.gr", "dominating-set", 1_923, 10, 0.1),
    Record("exact_017.gr", "dominating-set", 428, 10, 0),
    # Pisinger's spanner classes, with optima from a dynamic program.
    Record("knapPI_11_1000_1000_50", "knapsack", 629_567, 10, 0),
    Record("knapPI_13_1000_1000_50", "knapsack", 351_940, 10, 0),
    # Jooken, Leyman and De Causmaecker's instances and optima, from
    # github.com/JorikJooken/knapsackProblemInstances.
    Record("n_400_c_1000000_g_10_f_0.1_eps_0.0001_s_100.in", "knapsack", 1_004_190, 10, 0),
    Record("n_600_c_100000000_g_10_f_0.1_eps_0.001_s_100.in", "knapsack", 100_005_362, 10, 1e-4),
    Record("n_400_c_10000000000_g_6_f_0.1_eps_0.001_s_100.in", "knapsack", 9_997_504_299, 10, 1e-4),
]


def solve(folder: Path, record: Record, seed: int) -> dict:
    command = [sys.executable, "-m", "chancefront", "solve", record.problem, folder / record.file]
    command += ["--time-limit", str(record.seconds), "--seed", str(seed), "--json"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", nargs="*", help="run only these")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    present = {record.file: record for record in RECORDS if (options.folder / record.file).exists()}
    if not present or not present.keys() >= set(options.files):
        parser.error(f"of the known instances, the folder has {', '.join(present) or 'none'}")
    missed = 0
    print("| instance | best known | ours | behind by | aim | status | seconds |")
    print("|---|--:|--:|--:|--:|---|--:|")
    for name in options.files or present:
        record = present[name]
        result = solve(options.folder, record, options.seed)
        (answer,) = result["answers"]
        # A knapsack's record is its highest value, and a cover's is its least cost.
        ours = answer["value" if record.problem == "knapsack" else "cost"]
        loss = record.best - ours if record.problem == "knapsack" else ours - record.best
        behind = 100 * loss / record.best
        missed += behind > record.aim
        cells = [name, f"{record.best:,}", f"{ours:,.0f}", f"{behind:.3g}%", f"{record.aim:g}%"]
        cells += [answer["status"], f"{result['seconds']:.1f}"]
        print("|", " | ".join(cells), "|", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
