"""Tables with one row for each item."""

import numpy as np

from chancefront.arrays import Floats
from chancefront.problems.amounts import Amounts, first_out_of_range
from chancefront.problems.ids import Ids, first_repeat, quoted
from chancefront.problems.tables import headers, numerals
from chancefront.problems.tables.table import Table, cell_text

_NO_COLUMN = ("", "none")
_STD_ROUNDING = 0.01  # how far a std may be from the root of the variance beside it


def item_ids(table: Table) -> Ids | None:
    """The ids of the rows, or None if they go by position."""
    column = table.find("id")
    if column is None:
        column = next((c for c in _unknown_columns(table) if _could_be_ids(table, c)), None)
        if column is None:
            table.note("there is no id column, so the rows count in their order")
            return None
        table.claimed.add(column)
        if table.header[column]:
            table.note(f"the ids are taken from the column {quoted(table.header[column])}")
    return table.ids(column)


def item_amounts(table: Table, role: str) -> Amounts:
    """One column, under the ids of the rows. Only values may be negative."""
    column = table.need(role)
    numbers = table.signed(column) if role == "value" else table.amounts(column)
    return Amounts(role, numbers, item_ids(table))


def mean_and_variance(table: Table) -> tuple[Floats, Floats]:
    mean_column = table.need("mean")
    mean = table.amounts(mean_column)
    variance, std = _spread_columns(table)
    if variance is None and std is None:
        return mean, table.reading.variance_of(mean)
    if table.reading.share is not None:
        cause = f"the costs have their own spread: leave out {table.reading.uncertainty_option}"
        raise table.error(cause, None, variance if std is None else std)
    if std is None:
        assert variance is not None
        return mean, table.amounts(variance)
    _check_units(table, mean_column, std)
    deviations = table.amounts(std)
    if variance is None:
        if fault := first_out_of_range(deviations**2):
            raise table.error(f"the square is too large: {fault[1]}", fault[0], std)
        return mean, deviations**2
    variances = table.amounts(variance)
    agree = np.isclose(deviations, np.sqrt(variances), rtol=_STD_ROUNDING, atol=0)
    if not agree.all():
        ways = (
            table.reading.how_to_map(role, table.header[column])
            for role, column in (("variance", variance), ("std", std))
        )
        cause = f"the variance is not the square of the std: choose {' or '.join(ways)}"
        raise table.error(cause, int(np.argmin(agree)))
    return mean, variances


def _spread_columns(table: Table) -> tuple[int | None, int | None]:
    """The columns of the variance and of the std, which are never guessed."""
    reading = table.reading
    for role in ("variance", "std"):
        if role in reading.mapping:
            if reading.mapping[role] in _NO_COLUMN and not reading.mapped(role, table.header):
                reading.used.add(role)
                return None, None
            column = table.need(role)
            return (column, None) if role == "variance" else (None, column)
    variance, std = table.find("variance"), table.find("std")
    if variance is None and std is None and reading.share is None:
        doubtful = (table.header[c] for c in _unknown_columns(table) if _could_be_spread(table, c))
        if name := next(doubtful, None):
            raise table.error(
                f"there is no variance or std column: if {quoted(name)} is one, pass "
                f"{reading.how_to_map('variance', name)} or {reading.how_to_map('std', name)}; "
                f"for certain costs, {reading.how_to_map('variance', 'none')}"
            )
        table.note("there is no variance or std column, so every variance is 0")
    return variance, std


def _check_units(table: Table, mean: int, std: int) -> None:
    units = [headers.unit(table.header[column]) for column in (mean, std)]
    if all(units) and units[0] != units[1] and "std" not in table.reading.mapping:
        cause = f"the unit is not the mean's {quoted(units[0])}: give both in one unit"
        raise table.error(cause, None, std)


def _unknown_columns(table: Table) -> list[int]:
    roles = (*headers.ITEM_ROLES, *table.reading.mapping)
    known = table.claimed.union(*(table.reading.candidates(role, table.header) for role in roles))
    return [column for column in range(len(table.header)) if column not in known]


def _could_be_spread(table: Table, column: int) -> bool:
    """Numbers, also as ±5 or 10%, under a header that does not rule it out."""
    texts = (cell_text(cell).strip("±+/-% ") for cell in table.columns[column][:20])
    numeric = any(numerals.any_number(text) is not None for text in texts)
    return numeric and headers.may_be_spread(table.header[column])


def _could_be_ids(table: Table, column: int) -> bool:
    """Distinct names anywhere, or distinct whole numbers in the first column."""
    cells = table.columns[column]
    if any(map(numerals.is_blank, cells)):
        return False
    texts = list(map(cell_text, cells))
    if table.is_numeric(column) and not (column == 0 and all(map(str.isalnum, texts))):
        return False
    return first_repeat(texts) is None
