"""A set cover problem, from a table of sets or from a benchmark file."""

import numpy as np

from chancefront.formats.instances import read_or_library
from chancefront.formats.readers.files import Files, file_weights, note_unused_weights
from chancefront.formats.tables import read_table
from chancefront.problems.coverage import SetCover
from chancefront.problems.nodes import plain_costs
from chancefront.problems.problem import Problem
from chancefront.problems.sets import costs_beside, sets_in, weights_beside


def read(files: Files) -> Problem:
    source = files.main()
    costs, _ = files.given_costs()
    weights = files.given_weights()
    if files.is_instance(source, "or-library"):
        sets, own = read_or_library(source)
        costs = costs or file_weights(files, own)
    else:
        table = read_table(source, "set", "element")
        sets = sets_in(table)
        if costs is None and table.has("mean"):
            costs = costs_beside(sets, table)
        if weights is None and files.reading.mapped("weight", table.header):
            weights = weights_beside(sets, table)
        if weights is None:
            note_unused_weights(table, "element")
    if costs is None:
        costs = plain_costs(np.ones(len(sets.ids)), "every mean is 1", files.reading)
    with files.together():
        return SetCover(sets, costs, weights=weights)
