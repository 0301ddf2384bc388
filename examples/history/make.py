"""Draw the synthetic files of this example: 16 haulage contracts, and what they cost each week.

A week's costs share the price of fuel and the weather of their region, and all are skewed upwards.
"""

import csv
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
REGIONS = ("Coast", "Hills", "Plain", "City")
NAMES = [f"{region}-{number}" for region in REGIONS for number in (1, 2, 3, 4)]


def write(name: str, header: list[str], rows: list[list[object]]) -> None:
    with open(HERE / name, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    random = np.random.default_rng(1)
    usual = random.uniform(800, 3000, len(NAMES))
    spread = random.uniform(0.1, 0.4, len(NAMES))
    revenue = (usual * (1 + spread) * random.uniform(1.1, 1.5, len(NAMES))).round(-1).astype(int)
    write("contracts.csv", ["id", "value"], [list(row) for row in zip(NAMES, revenue, strict=True)])

    fuel = random.standard_normal((800, 1))
    weather = random.standard_normal((800, len(REGIONS))).repeat(4, axis=1)
    own = random.standard_normal((800, len(NAMES)))
    costs = usual * np.exp(spread * (0.55 * fuel + 0.5 * weather + 0.67 * own))
    weeks = [[week, *row] for week, row in enumerate(costs.round().astype(int).tolist(), 1)]
    write("past.csv", ["week", *NAMES], weeks[:300])
    write("later.csv", ["week", *NAMES], weeks[300:])
