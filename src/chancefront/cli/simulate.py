"""`chancefront simulate`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from typer import Option

from chancefront.cli import options, terminal
from chancefront.cli.asking import Asked
from chancefront.cli.bundles import with_bundles
from chancefront.cli.status import Status

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table

    from chancefront.problems.subject import Subject
    from chancefront.report.simulation import Simulation


@with_bundles
def command(
    front_file: options.FrontFile,
    asked: Asked,
    distribution: options.Distribution = None,
    draws: Annotated[
        int,
        Option("--draws", metavar="N", parser=options.count, help="How often to draw the costs."),
    ] = 200_000,
    correlation: Annotated[
        float,
        Option("--correlation", metavar="RHO", help="Between any two costs that move together."),
    ] = 0.3,
    seed: Annotated[int, Option("--seed", metavar="N", help="The seed of the draws.")] = 0,
    json: options.Json = False,
) -> Status:
    """Draw the costs, and count how often an answer overruns.

    The costs are drawn as the model assumes, then skewed, then correlated, always with the same
    means and variances. With no question, those of the run are tested.
    """
    from chancefront.front import storage
    from chancefront.report.simulation import INTERVAL_LEVEL, simulate
    from chancefront.results import Front

    front = storage.read(front_file)
    asked = asked.or_as_in(front)
    distribution = distribution or front.record.distribution
    simulations = simulate(
        Front(front),
        **asked.keywords(),
        distribution=distribution,
        draws=draws,
        correlation=correlation,
        seed=seed,
    )
    if json:
        terminal.print_json(
            {
                "answers": [simulation.to_dict() for simulation in simulations],
                "draws": draws,
                "correlation": correlation,
                "interval": INTERVAL_LEVEL,
                "seed": seed,
            }
        )
    else:
        for simulation in simulations:
            terminal.show(*_told(simulation, front.subject))
        if any(simulation.scenarios for simulation in simulations):
            terminal.show(*_key(draws, correlation, seed))
    return Status.ANSWERED if all(s.answer.found for s in simulations) else Status.UNANSWERED


def _told(simulation: "Simulation", subject: "Subject") -> "Iterator[RenderableType]":
    from rich.padding import Padding
    from rich.text import Text

    from chancefront.display import wording
    from chancefront.report.findings import findings, promise

    words = wording.describe(simulation.answer, subject)
    yield Text(words.question, style="bold")
    yield terminal.inert(words.decision)
    if simulation.scenarios:
        yield promise(simulation)
        yield Padding(_table(simulation), (1, 0))
        yield from findings(simulation)
    yield ""


def _table(simulation: "Simulation") -> "Table":
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from chancefront.display.wording import amount, percent

    colours = {"kept": "green", "broken": "red", "untested": "yellow"}
    table = Table("Costs", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in ("Overruns", "Rate", "99% interval", "Promise", "Budget needed"):
        table.add_column(heading, justify="right", overflow="fold")
    for scenario in simulation.scenarios:
        table.add_row(
            scenario.name.capitalize(),
            f"{scenario.overruns:,}",
            percent(scenario.rate),
            f"{percent(scenario.low)} to {percent(scenario.high)}",
            Text(scenario.verdict, style=colours[scenario.verdict]),
            "" if scenario.needed is None else amount(scenario.needed),
        )
    return table


def _key(draws: int, correlation: float, seed: int) -> Iterator[str]:
    yield f"{draws:,} draws with seed {seed}. Each item keeps its own mean and variance throughout."
    yield "Normal: independent costs, as likely to come in under as over."
    yield "Skewed: independent costs that come in a little under, or far over."
    yield f"Correlated: Normal costs that move together, with a correlation of {correlation:g}."
