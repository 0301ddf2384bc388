"""Choose a town's energy projects under its own rules, from three-point estimates.

The README shows the same from the command line.
"""

from pathlib import Path

import chancefront as cf

HERE = Path(__file__).parent
BUDGET = 1_500_000

# Any two projects tend to overrun together a little, and those of one district more.
problem = cf.read_problem("knapsack", HERE / "projects.csv", correlation=[0.1, "District=0.3"])
rules = cf.read_rules(HERE / "rules.csv")
result = cf.solve(problem, budget=BUDGET, confidence=0.95, rules=rules, seed=1)

plan = result.answers[0]
print(f"The plan saves {plan.value:,.0f}, and is 95% sure to cost at most {plan.cost:,.0f}:")
for name in plan.items:
    print(f"  {name}")
print("At their limit:", ", ".join(use["name"] for use in plan.rules if use["at_limit"]))

why = cf.explain(problem, "Heat pumps", front=result.front, rules=rules)
print(why)

cf.write_report(result.front, "plan.html")
cf.write_items(result.front, "plan.xlsx")
