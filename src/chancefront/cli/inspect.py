"""`chancefront inspect`."""

from typer import Context

from chancefront.cli import options, terminal
from chancefront.cli.source import Source


def command(
    context: Context,
    problem: options.ProblemKind,
    file: options.InputFile,
    costs: options.CostsFile = None,
    history: options.History = None,
    weights: options.Weights = None,
    element_weights: options.ElementWeights = None,
    uncertainty: options.Uncertainty = None,
    correlation: options.Correlation = None,
    within: options.Within = None,
    places: options.Places = None,
    origin: options.Origin = None,
    destination: options.Destination = None,
    columns: options.Columns = None,
    directed: options.Directed = False,
    format: options.Format = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    json: options.Json = False,
) -> None:
    """Show what is read from the input files, without solving."""
    facts = Source.of(context.params).inspect()
    if json:
        terminal.print_json(facts)
        return
    notes = facts.pop("notes")
    known = {name: fact for name, fact in facts.items() if fact is not None}
    width = max(map(len, known))
    for name, fact in known.items():
        text = f"{fact:,}" if isinstance(fact, int) else fact
        terminal.print_line(f"{name:{width}}  {text}")
    for note in notes:
        terminal.print_line(f"{'note':{width}}  {note}")
