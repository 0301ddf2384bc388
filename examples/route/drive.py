"""Drive from the depot to the airport. The motorway is quickest on average, but often jammed."""

from pathlib import Path

import chancefront as cf

HERE = Path(__file__).parent

route = cf.read_problem(
    "route",
    HERE / "streets.csv",
    origin="Depot",
    destination="Airport",
    places=HERE / "junctions.csv",
)
result = cf.solve(route, confidence=[0.5, 0.95, 0.999])
for way in result.answers:
    print(f"To arrive on time with {way.confidence:.1%} confidence, allow {way.cost:.1f} minutes:")
    print("  " + " - ".join(route.nodes(way.items)))

# The same front also tells which way is likeliest to make it in the time that is left.
likeliest = cf.solve(route, budget=28, reliability=True, resume=result.front).answers[0]
print(f"With 28 minutes left, the best chance is {likeliest.confidence:.2%}:")
print("  " + " - ".join(route.nodes(likeliest.items)))
