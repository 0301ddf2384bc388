"""Time and memory of reading sites and places, and finding the places that each site reaches.

    python -m benchmarks.sites [--sites 10000] [--places 100000] [--in-reach 50]

The points are spread evenly over a region of about 430 by 440 km. The reading runs in a fresh
process, and its time includes the imports. A sample of places is checked by the haversine formula.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

RADIUS = 6_371_008.8
CORNERS = (7.0, 48.0), (13.0, 52.0)  # longitude and latitude
CHECKED_PLACES = 200


def points(count: int, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).uniform(*CORNERS, (count, 2)).round(6)


def write_files(folder: Path, sites: int, places: int) -> None:
    random = np.random.default_rng(0)
    means, stds = random.integers(100, 900, sites), random.integers(1, 90, sites)
    rows = map("S{},{},{},{},{}\n".format, range(sites), *points(sites, 1).T, means, stds)
    (folder / "sites.csv").write_text("site,lon,lat,mean,sd\n" + "".join(rows))
    people = random.integers(1, 5000, places)
    rows = map("P{},{},{},{}\n".format, range(places), *points(places, 2).T, people)
    (folder / "places.csv").write_text("place,lon,lat,population\n" + "".join(rows))


def reach_for(sites: int, in_reach: float) -> float:
    """The radius of a circle that holds so many sites, in metres."""
    (west, south), (east, north) = np.radians(CORNERS)
    area = RADIUS**2 * (east - west) * (np.sin(north) - np.sin(south))
    return float(np.sqrt(in_reach * area / sites / np.pi))


def measure(folder: Path, metres: float) -> None:
    start, cpu_start = time.perf_counter(), time.process_time()
    from chancefront import read_problem

    problem = read_problem(
        "set-cover",
        folder / "sites.csv",
        places=folder / "places.csv",
        within=f"{metres}m",
        columns={"weight": "population"},
    )
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    mebibytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    sites, places = len(problem), len(problem.element_ids)
    counts = np.bincount(problem.members, minlength=places)
    x, y = np.radians(points(sites, 1)).T
    for place, (x0, y0) in enumerate(np.radians(points(places, 2)[:CHECKED_PLACES])):
        half = np.sin((y - y0) / 2) ** 2 + np.cos(y) * np.cos(y0) * np.sin((x - x0) / 2) ** 2
        if np.count_nonzero(2 * RADIUS * np.arcsin(np.sqrt(half)) <= metres) != counts[place]:
            sys.exit(f"place {place} has other sites in reach than the haversine formula gives")
    print("| sites | places | sites in reach of a place | seconds | CPU seconds | peak MiB |")
    print("|--:|--:|--:|--:|--:|--:|")
    print(
        f"| {sites:,} | {places:,} | {counts.mean():.1f} | {seconds:.2f} | {cpu_seconds:.2f} "
        f"| {mebibytes:.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sites", type=int, default=10_000)
    parser.add_argument("--places", type=int, default=100_000)
    parser.add_argument("--in-reach", type=float, default=50)
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        measure(Path(options.measure[0]), float(options.measure[1]))
        return
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), options.sites, options.places)
        metres = reach_for(options.sites, options.in_reach)
        sys.exit(subprocess.call([sys.executable, __file__, "--measure", folder, str(metres)]))


if __name__ == "__main__":
    main()
