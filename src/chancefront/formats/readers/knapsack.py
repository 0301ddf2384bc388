"""A knapsack, from a table of costs and values or from a benchmark file."""

import numpy as np

from chancefront.formats.instances import read_pisinger
from chancefront.formats.readers.files import Files, file_weights, from_1
from chancefront.formats.source import Source
from chancefront.formats.tables import read_table
from chancefront.problems.additive import Knapsack
from chancefront.problems.amounts import Amounts
from chancefront.problems.costs import costs_in
from chancefront.problems.ids import quoted
from chancefront.problems.problem import Problem
from chancefront.problems.tables import headers
from chancefront.problems.tables.items import item_amounts
from chancefront.problems.tables.table import Table


def read(files: Files) -> Problem:
    source = files.main()
    if files.is_instance(source, "pisinger"):
        return _pisinger(files, source)
    costs, _ = files.given_costs()
    table = read_table(source, "mean" if costs is None else "value")
    values = item_amounts(table, "value")
    if costs is None:
        _take_weight_as_mean(table)
        costs = costs_in(table)
    with files.together():
        return Knapsack(values, costs if values.ids else from_1(costs))


def _take_weight_as_mean(table: Table) -> None:
    weights = [name for name in table.header if headers.key(name) == "weight"]
    if weights and not table.has("mean") and "mean" not in table.reading.mapping:
        table.reading.mapping["mean"] = weights[0]
        table.note(f"the means are taken from the column {quoted(weights[0])}")


def _pisinger(files: Files, source: Source) -> Problem:
    own = read_pisinger(source)
    ids = range(1, len(own.values) + 1)
    values = Amounts("value", own.values, ids)
    costs, table = files.given_costs()
    if costs is None:
        costs = file_weights(files, own.weights)
    elif table is not None and table.has("value"):
        values = item_amounts(table, "value")
    with files.together():
        if not np.array_equal(values.ordered(ids), own.values):
            source.note("the values of the cost table replace the profits in this file")
        return Knapsack(values, costs._ordered(ids, "item"), capacity=own.capacity)
