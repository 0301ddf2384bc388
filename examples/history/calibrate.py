"""Which haulage contracts fit a weekly budget 19 weeks in 20, and does that hold afterwards?"""

import warnings
from pathlib import Path

import chancefront as cf

HERE = Path(__file__).parent

with warnings.catch_warnings(action="ignore"):  # The warning is that these costs are correlated.
    problem = cf.read_problem("knapsack", HERE / "contracts.csv", history=HERE / "past.csv")

tests = {}
for distribution in ("normal", "observed"):
    result = cf.solve(problem, budget=20_000, confidence=0.95, distribution=distribution, seed=1)
    (tests[distribution],) = cf.simulate(result.front, history=HERE / "later.csv")
    answer, later = result.answers[0], tests[distribution].scenarios[0]
    print(f"{distribution}: {len(answer.items)} contracts that bring in {answer.value:,.0f}")
    print(f"  {answer.caveat['text']}")
    print(f"  Later, {later.rate:.1%} of the weeks went over: the promise was {later.verdict}.")
