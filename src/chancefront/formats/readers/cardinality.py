"""A cardinality problem, from a table of costs."""

import os

from chancefront.errors import InputError
from chancefront.formats.readers.files import Files, from_1
from chancefront.formats.tables import read_table
from chancefront.problems.additive import Cardinality
from chancefront.problems.costs import costs_in
from chancefront.problems.ids import quoted
from chancefront.problems.problem import Problem
from chancefront.problems.tables.items import item_ids


def read(files: Files) -> Problem:
    if files.format not in (None, "table"):
        raise InputError(f"cardinality reads a table, not the format {quoted(files.format)}")
    costs, _ = files.given_costs()
    if costs is None:
        return Cardinality(from_1(costs_in(read_table(files.main(), "mean"))))
    if os.path.realpath(files.path) == os.path.realpath(files.costs or files.history or ""):
        return Cardinality(costs)
    table = read_table(files.main(), "id")
    ids = item_ids(table) or range(1, len(table) + 1)
    with files.together():
        return Cardinality(costs._ordered(ids, "item"))
