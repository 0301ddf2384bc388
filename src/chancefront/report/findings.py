"""What a simulation showed, in plain words."""

from collections.abc import Iterator

from chancefront.display.wording import amount, odds, percent
from chancefront.report.simulation import FEWEST_OVERRUNS, MOST_DRAWS, Scenario, Simulation

_CONDITIONS = {
    "normal": "With Normal costs",
    "skewed": "If the costs are skewed",
    "correlated": "If the costs move together",
}


def promise(simulation: Simulation) -> str:
    risk, limit = simulation.answer.risk, simulation.limit
    assert risk is not None and limit is not None
    if not simulation.answer.variance:
        return f"The promise: the total never goes over {amount(limit)}."
    rate = percent(risk) if risk >= 1e-6 else f"{risk:.3g}"
    return f"The promise: the total goes over {amount(limit)} with a risk of at most {rate}."


def findings(simulation: Simulation) -> Iterator[str]:
    """A sentence for each broken promise, and one for what the draws could not see."""
    verdicts = {scenario.verdict for scenario in simulation.scenarios}
    if verdicts == {"kept"}:
        yield "The draws agree with the promise under all three kinds of cost."
    for scenario in simulation.scenarios:
        if scenario.verdict == "broken":
            yield _broken(scenario, simulation)
    if "untested" in verdicts:
        yield _untested(simulation)


def _broken(scenario: Scenario, simulation: Simulation) -> str:
    risk = simulation.answer.risk or 0.0
    often = f"about {odds(scenario.rate)}"
    if scenario.overruns < FEWEST_OVERRUNS:  # too few to state as a rate
        often = f"in {scenario.overruns} of {simulation.draws:,} draws"
    text = f"{_CONDITIONS[scenario.name]}, the total goes over {often}; "
    text += f"the promise was {odds(risk)}."
    if scenario.name == "normal":
        return f"{text} Chance alone does this for up to 1 seed in 200: try another."
    if scenario.needed is not None:
        text += f" Keeping it would take a budget of about {amount(scenario.needed)}."
    return text


def _untested(simulation: Simulation) -> str:
    risk = simulation.answer.risk or 0.0
    text = (
        f"A risk this small cannot be confirmed by {simulation.draws:,} draws: they show only that "
        "the rate lies within the interval. "
    )
    if risk * MOST_DRAWS < FEWEST_OVERRUNS:
        return text + "No practical number of draws would do, so it rests on the assumptions alone."
    return text + f"It would take about {FEWEST_OVERRUNS / risk:,.0f} draws."
