"""A dominating set problem, from a graph and the costs of its nodes."""

from chancefront.formats.graphs import graph_in
from chancefront.formats.readers.files import Files, note_unused_weights
from chancefront.problems.amounts import Amounts
from chancefront.problems.coverage import DominatingSet
from chancefront.problems.graph import Graph, paper_costs
from chancefront.problems.nodes import own_costs
from chancefront.problems.problem import Problem
from chancefront.problems.tables.frames import node_table
from chancefront.problems.tables.items import item_amounts
from chancefront.problems.tables.table import Table


def read(files: Files) -> Problem:
    graph = graph_in(files.main(), files.format)
    costs, table = files.given_costs()
    if files.weights is not None and graph.ids:
        costs = paper_costs(graph, files.weights, seed=files.seed)
    costs = costs or own_costs(graph, str(files.path), files.reading)
    weights = _node_weights(files, graph, table)
    del table  # its cells take more memory than all else
    with files.together():
        return DominatingSet(graph, costs, weights=weights, directed=files.directed)


def _node_weights(files: Files, graph: Graph, cost_table: Table | None) -> Amounts | None:
    """From their own table, or from the column that the user named: never from a guess."""
    reading = files.reading
    if files.element_weights is not None:
        return files.given_weights()
    tables = [cost_table] if cost_table and files.costs is not None else []
    if graph._attributes and graph.ids:
        tables.append(node_table(str(files.path), graph.ids, graph._attributes, reading))
    for table in tables:
        if reading.mapped("weight", table.header):
            weights = item_amounts(table, "weight")
            return weights if table is cost_table else Amounts("weight", weights.numbers)
    if cost_table:
        note_unused_weights(cost_table, "node")
    return None
