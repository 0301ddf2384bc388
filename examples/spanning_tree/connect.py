"""Connect villages by cable, where the cost of laying each stretch is uncertain."""

import chancefront as cf

# From, to, expected cost, and its standard deviation. River and marsh routes are the unsure ones.
ROUTES = [
    ("Alder", "Birch", 40, 3),
    ("Alder", "Cedar", 31, 14),
    ("Alder", "Damson", 55, 4),
    ("Birch", "Cedar", 38, 2),
    ("Birch", "Elm", 47, 5),
    ("Cedar", "Damson", 36, 4),
    ("Cedar", "Elm", 39, 16),
    ("Cedar", "Fir", 52, 3),
    ("Damson", "Fir", 44, 15),
    ("Damson", "Gorse", 61, 6),
    ("Elm", "Fir", 49, 2),
    ("Elm", "Hazel", 58, 18),
    ("Fir", "Gorse", 42, 5),
    ("Fir", "Hazel", 66, 4),
    ("Gorse", "Hazel", 63, 9),
]

links = dict(zip(("source", "target", "mean", "std"), zip(*ROUTES, strict=True), strict=True))
problem = cf.SpanningTree(links)
trees = cf.solve(problem, confidence=[0.5, 0.99]).answers

for tree in trees:
    print(f"At {tree.confidence:.0%} confidence the cost stays within {tree.cost:.1f}:")
    print("  " + ", ".join(f"{start}-{stop}" for start, stop in problem.edges(tree.items)))
