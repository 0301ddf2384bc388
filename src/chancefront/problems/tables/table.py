"""A table with a header, whose errors name the place of the fault."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from chancefront.arrays import Floats, Ints
from chancefront.errors import InputError
from chancefront.problems.amounts import first_out_of_range
from chancefront.problems.ids import Ids, first_repeat, ids_of_text, listed, numbered, quoted
from chancefront.problems.tables import numerals
from chancefront.problems.tables.reading import Reading
from chancefront.problems.tables.spellings import first_doubtful


@dataclass(eq=False)
class Table:
    """Columns of cells. The row at position i is `unit` number `places[i]` of `name`."""

    name: str
    header: list[str]
    columns: list[list[Any]]
    places: Sequence[Hashable]
    reading: Reading
    unit: str = "row"
    delimiter: str | None = None  # of a text file
    typed: bool = False  # whether ids are Python objects to keep, rather than text to read
    claimed: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        if not self.places:
            raise self.error("there are no rows of data")

    def __len__(self) -> int:
        return len(self.places)

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        place = self.name
        if row is not None:
            place += f", {self.unit} {quoted(self.places[row])}"
        if column is not None:
            place += f", column {quoted(self.header[column] or column + 1)}"
        return InputError(f"{place}: {cause}")

    def note(self, note: str) -> None:
        self.reading.note(f"{self.name}: {note}")

    def has(self, role: str) -> bool:
        return bool(self.reading.candidates(role, self.header))

    def find(self, role: str) -> int | None:
        """Claim the column for a role, if there is one."""
        found = self.reading.candidates(role, self.header)
        if len(found) > 1:
            names = " and ".join(quoted(self.header[column]) for column in found[:2])
            raise self.error(
                f"the columns {names} could each be the {role}: rename one, or choose with "
                + self.reading.how_to_map(role)
            )
        if self.reading.mapped(role, self.header):
            self.reading.used.add(role)
        self.claimed.update(found)
        return found[0] if found else None

    def need(self, role: str) -> int:
        column = self.find(role)
        if column is None:
            wanted = quoted(self.reading.mapping.get(role, role))
            raise self.error(
                f"there is no column {wanted} among {listed(self.header, 8)}: name the right one "
                f"with {self.reading.how_to_map(role)}"
            )
        return column

    def numbered(self, *columns: int) -> tuple[Ids, Ints]:
        """The distinct ids in columns where they repeat, and row by row each cell's position."""
        ids, codes = numbered(self._labels(*columns))
        if doubt := first_doubtful(ids):
            row, place = divmod(int(np.argmax(codes == doubt[0])), len(columns))
            raise self.error(f"{quoted(ids[doubt[0]])} {doubt[1]}", row, columns[place])
        return ids, codes

    def ids(self, column: int) -> Ids:
        ids = self._labels(column)
        if repeat := first_repeat(ids):
            earlier = f"{self.unit} {quoted(self.places[repeat[0]])}"
            cause = f"the id {quoted(ids[repeat[1]])} is repeated from {earlier}: keep one of them"
            raise self.error(cause, repeat[1], column)
        return ids

    def amounts(self, column: int) -> Floats:
        """A column of finite, non-negative numbers."""
        numbers = self._numbers(column, range(len(self)), self.columns[column])
        if fault := first_out_of_range(numbers):
            raise self.error(f"{numbers[fault[0]]:g} is out of range: {fault[1]}", fault[0], column)
        return np.abs(numbers)

    def signed(self, column: int) -> Floats:
        """A column of finite numbers, which may be negative."""
        numbers = self._numbers(column, range(len(self)), self.columns[column])
        if fault := first_out_of_range(np.abs(numbers)):
            advice = fault[1].removesuffix(" of at least 0")
            raise self.error(f"{numbers[fault[0]]:g} is out of range: {advice}", fault[0], column)
        return numbers + 0.0  # -0.0 would change a problem's fingerprint

    def observations(self, column: int) -> Floats:
        """A column of numbers, with NaN for each empty cell."""
        cells = self.columns[column]
        rows = [row for row, cell in enumerate(cells) if not numerals.is_blank(cell)]
        numbers = np.full(len(self), np.nan)
        numbers[rows] = self._numbers(column, rows, [cells[row] for row in rows])
        return numbers

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds numbers, judged by its first cells."""
        return any(numerals.any_number(cell) is not None for cell in self.columns[column][:20])

    def _labels(self, *columns: int) -> Ids:
        cells = list(chain.from_iterable(zip(*map(self._filled, columns), strict=True)))
        return cells if self.typed else ids_of_text(cells)

    def _filled(self, column: int) -> list[Any]:
        cells = self.columns[column]
        if set(map(type, cells)) == {str}:
            labels = cells if self.typed else list(map(str.strip, cells))
            if all(labels):
                return labels
        for row, cell in enumerate(cells):
            if numerals.is_blank(cell):
                raise self.error("the cell is empty: give an id", row, column)
            if type(cell).__hash__ is None:
                raise self.error(
                    f"{quoted(cell)} cannot be an id: give one in each row", row, column
                )
        return cells if self.typed else list(map(cell_text, cells))

    def _numbers(self, column: int, rows: Sequence[int], cells: list[Any]) -> Floats:
        readings = self._readings(cells)
        numbers = max(readings.values(), key=len)
        if len(numbers) < len(cells):
            raise self.error(self._fault(cells[len(numbers)]), rows[len(numbers)], column)
        if len(signs := numerals.currencies(cells)) > 1:
            raise self.error(f"{listed(signs)} are mixed: convert to one currency", None, column)
        for other in readings.values():
            if len(other) == len(cells) and not np.array_equal(numbers, other, equal_nan=True):
                doubtful = int(np.argmax(numbers != other))
                return readings[self._decimal_mark(cells[doubtful], rows[doubtful], column)]
        return numbers

    def _readings(self, cells: list[Any]) -> dict[str, Floats]:
        """The cells read with each decimal mark that is in question."""
        marks = self.reading.decimal or ".,"
        if len(marks) == 2 and self.delimiter != ";" and "," not in numerals.joined(cells):
            marks = "."
        return {mark: numerals.leading_numbers(cells, mark) for mark in marks}

    def _decimal_mark(self, cell: Any, row: int, column: int) -> str:
        """The mark for a column like 1,234, from the other columns or else from the delimiter."""
        shown = {_shown_mark(cells) for cells in self.columns} - {""}
        if len(shown) == 1:
            return shown.pop()
        if self.delimiter == "," and not shown:
            self.note(f"{quoted(cell)} is read as thousands; if it is not, pass --decimal ,")
            return "."
        advice = "convert the column" if self.typed else "pass --decimal . or --decimal ,"
        raise self.error(f"{quoted(cell)} may have decimals or thousands: {advice}", row, column)

    def _fault(self, cell: Any) -> str:
        if numerals.is_blank(cell):
            return "the cell is empty: give a number"
        if numerals.any_number(cell) is None:
            return f"{quoted(cell)} is not a finite number: give one of at least 0"
        like = "the cells above" if self.reading.decimal is None else "--decimal"
        return f"{quoted(cell)} has another decimal mark than {like}: use one mark throughout"


def cell_text(cell: Any) -> str:
    """A cell as a spreadsheet shows it."""
    if numerals.is_blank(cell):
        return ""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def _shown_mark(cells: list[Any]) -> str:
    """The decimal mark that a column of numbers can only be read with, if any."""
    texts = [cell for cell in cells[:1000] if isinstance(cell, str) and cell.strip()]
    fitting = [mark for mark in ".," if len(numerals.leading_numbers(texts, mark)) == len(texts)]
    return fitting[0] if len(fitting) == 1 else ""
