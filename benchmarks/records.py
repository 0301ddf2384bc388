"""Hard public instances with sure costs, against their best known values.

    python -m benchmarks.records FOLDER [FILE ...] [--seed 1]

Each line of the folder's records.csv names a `file`, its `problem`, the `best` known value, the
`seconds` allowed, and in `aim_percent` how far from that value we may end. The time includes
reading the file. The exit status is 1 if any line misses its aim.
"""

import argparse
import csv
import json
import subprocess
import sys
from pathlib import Path


def solve(path: Path, problem: str, seconds: str, seed: int) -> dict:
    command = [sys.executable, "-m", "chancefront", "solve", problem, str(path), "--json"]
    command += ["--time-limit", seconds, "--seed", str(seed)]
    finished = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    return json.loads(finished.stdout)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("files", nargs="*", help="run only these lines")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with (options.folder / "records.csv").open(newline="") as table:
        records = list(csv.DictReader(table))
    if unknown := set(options.files) - {record["file"] for record in records}:
        parser.error(f"records.csv has no line for {', '.join(sorted(unknown))}")
    missed = 0
    print("| instance | best known | ours | behind by | aim | status | seconds |")
    print("|---|--:|--:|--:|--:|---|--:|")
    for record in records:
        name, problem, best = record["file"], record["problem"], float(record["best"])
        if options.files and name not in options.files:
            continue
        result = solve(options.folder / name, problem, record["seconds"], options.seed)
        (answer,) = result["answers"]
        # A knapsack's record is its highest value, and a cover's its least cost.
        ours, sign = (answer["value"], -1) if problem == "knapsack" else (answer["cost"], 1)
        behind = 100 * sign * (ours - best) / best + 0.0
        missed += behind > float(record["aim_percent"])
        cells = name, f"{best:,.0f}", f"{ours:,.0f}", f"{behind:.3g}%", f"{record['aim_percent']}%"
        print(
            "|", " | ".join(cells), f"| {answer['status']} | {result['seconds']:.1f} |", flush=True
        )
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
