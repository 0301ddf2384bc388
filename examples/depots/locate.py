"""Choose depots so that every village has one within 5 km. Costs are in thousands.

Brownfield yards are cheap on paper, but nobody knows what lies in their ground. Serviced plots
have a firm, higher price.
"""

from pathlib import Path

import chancefront as cf

HERE = Path(__file__).parent

problem = cf.read_problem(
    "set-cover",
    HERE / "sites.csv",
    places=HERE / "villages.csv",
    within="5km",
    columns={"weight": "population"},
)

plans = cf.solve(problem, confidence=[0.5, 0.99], seed=1).answers
for plan in plans:
    print(
        f"Every village at {plan.confidence:.0%}: {', '.join(plan.items)}; "
        f"expected {plan.mean:,.0f}, budget {plan.cost:,.0f} ({plan.status})"
    )

# With too little money for that, reach the most people.
partial = cf.solve(problem, budget=900, seed=1).answers[0]
print(f"900 reaches {partial.value:,.0f} people from {', '.join(partial.items)}")
