"""What the readers of all kinds of problem share: their arguments, and the side files."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from chancefront.arrays import Floats
from chancefront.errors import InputError
from chancefront.files import PathLike
from chancefront.formats.instances import is_instance
from chancefront.formats.source import Source, open_source
from chancefront.formats.tables import read_table
from chancefront.problems.amounts import Amounts
from chancefront.problems.costs import Costs, costs_in, estimated
from chancefront.problems.ids import quoted
from chancefront.problems.nodes import plain_costs
from chancefront.problems.tables.history import observations_of
from chancefront.problems.tables.items import item_ids
from chancefront.problems.tables.reading import Reading
from chancefront.problems.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class Files:
    """The arguments of `read_problem`. Those that the kind does not take have their defaults.

    `reading` holds the options for tables, such as `columns` and `uncertainty`.
    """

    reading: Reading
    path: PathLike
    format: str | None = None
    costs: PathLike | None = None
    history: PathLike | None = None
    element_weights: PathLike | None = None
    weights: str | None = None  # The name of one of the paper's ways to draw costs.
    seed: int = 0
    directed: bool = False
    correlation: Any = None
    within: float | str | None = None
    places: PathLike | None = None
    origin: Hashable | None = None
    destination: Hashable | None = None

    def main(self) -> Source:
        return open_source(self.path, self.reading)

    def given_costs(self) -> tuple[Costs, Table] | tuple[None, None]:
        """The costs from a file of their own, and their table for its other columns."""
        if self.costs is not None:
            table = read_table(open_source(self.costs, self.reading), "mean")
            return costs_in(table), table
        if self.history is not None:
            source = open_source(self.history, self.reading)
            table = read_table(source)
            with source.blamed():
                return estimated(observations_of(table), self.reading), table
        return None, None

    def given_weights(self) -> Amounts | None:
        """The weights of nodes or elements from a file of their own."""
        if self.element_weights is None:
            return None
        table = read_table(open_source(self.element_weights, self.reading), "weight")
        weights = table.amounts(table.need("weight"))
        column = table.find("element")
        ids = item_ids(table) if column is None else table.ids(column)
        return Amounts("weight", weights, ids)

    def is_instance(self, source: Source, form: str) -> bool:
        """Whether the main file is in the benchmark format `form`, rather than a table."""
        if self.format not in (None, form, "table"):
            raise InputError(f"the format here is {form} or table, not {quoted(self.format)}")
        return is_instance(source) if self.format is None else self.format == form

    @contextmanager
    def together(self) -> Iterator[None]:
        """Name the files in an error that comes of their not fitting each other."""
        try:
            yield
        except InputError as error:
            paths = (self.path, self.costs, self.history, self.element_weights, self.places)
            names = dict.fromkeys(str(path) for path in paths if path is not None)
            raise InputError(f"{' with '.join(names)}: {error}") from None


def from_1(costs: Costs) -> Costs:
    """Rows of a file that have no ids are counted as people count."""
    return costs if costs.ids else costs._ordered(range(1, len(costs) + 1), "item")


def file_weights(files: Files, weights: Floats) -> Costs:
    return plain_costs(weights, "the means are the file's weights", files.reading)


def note_unused_weights(table: Table, noun: str) -> None:
    if unused := table.reading.candidates("weight", table.header):
        way = table.reading.how_to_map("weight", table.header[unused[0]])
        table.reading.note(f"every {noun} counts 1; to weigh the {noun}s, pass {way}")
