"""A family of sets, with what its tables say beside them: costs, weights, columns and positions.

Files and data frames both come through here on their way to a `SetCover`.
"""

from dataclasses import dataclass

import numpy as np

from chancefront.arrays import Floats
from chancefront.errors import InputError
from chancefront.problems.amounts import Amounts
from chancefront.problems.attributes import Attributes
from chancefront.problems.costs import Costs, costs_in
from chancefront.problems.ids import absent, listed, quoted
from chancefront.problems.nodes import plain_costs
from chancefront.problems.positions import GLOBE, Positions, how_to_map_all, needed_axes, points_in
from chancefront.problems.reach import (
    Reach,
    distance_columns,
    pairs_within,
    rows_within,
    shared_axes,
)
from chancefront.problems.sets import Sets, columns_beside, costs_beside, sets_in, weights_beside
from chancefront.problems.tables.items import item_attributes, item_ids
from chancefront.problems.tables.reading import Reading
from chancefront.problems.tables.table import Table


@dataclass(eq=False)
class Family:
    """The sets of a benchmark file, which has at most a plain cost for each."""

    sets: Sets
    reading: Reading
    plain_means: Floats | None = None
    reach: Reach | None = None  # It is given where the sets are sites.
    sites: Positions | None = None
    places: Positions | None = None

    def costs(self) -> Costs:
        """The costs that hold where the user gives no others."""
        if self.plain_means is not None:
            return plain_costs(self.plain_means, "the means are the file's weights", self.reading)
        return plain_costs(np.ones(len(self.sets.ids)), "every mean is 1", self.reading)

    def weights(self) -> Amounts | None:
        """The weights of the elements, from the column that the user named: never from a guess."""
        return None

    def columns(self) -> Attributes:
        return Attributes()

    def add_places(self, places: Positions) -> None:
        """Take the positions of the elements. A place that no set names becomes an element too."""
        known = self.sets.element_ids
        if len(unknown := absent(known, places.ids)) == len(known):
            raise InputError(
                f"the places are {listed(places.ids)}, but the sets name {listed(known)}: "
                "give both the same ids"
            )
        if unknown:
            self.reading.note(f"the map lacks {listed(unknown)}, which the places do not name")
        if more := absent(places.ids, known):
            self.reading.note(f"only the places name {listed(more)}, which no set covers")
            self.sets = self.sets._replace(element_ids=[*known, *more])
        self.places = places


class PairFamily(Family):
    """From a table with a row for each set and element, or for each site and place."""

    def __init__(self, table: Table, reach: Reach | None) -> None:
        self._table = table
        self._rows = sets = sets_in(table, None if reach is None else _pair_roles(table))
        if reach is not None:
            near = rows_within(table, reach)
            sets = sets._replace(owners=sets.owners[near], members=sets.members[near])
        elif found := distance_columns(table.header, table.reading):
            table.note(
                f"every row counts as covering, whatever its {quoted(table.header[found[0]])}; "
                "to cover only what is near, pass --within"
            )
        super().__init__(sets, table.reading, reach=reach)

    def costs(self) -> Costs:
        return costs_beside(self._rows, self._table) if self._table.has("mean") else super().costs()

    def weights(self) -> Amounts | None:
        if self.reading.mapped("weight", self._table.header):
            return weights_beside(self._rows, self._table)
        note_unused_weights(self._table, "element" if self.reach is None else "place")
        return None

    def columns(self) -> Attributes:
        return columns_beside(self._rows, self._table)


class SiteFamily(Family):
    """From a table of sites and a table of places, each with coordinates."""

    def __init__(self, sites: Table, places: Table, reach: Reach) -> None:
        self._tables = sites, places
        for table in self._tables:
            needed_axes(table)
        axes = shared_axes(sites, places)
        here, there = located(sites, "set", axes), located(places, "element", axes)
        sets = Sets(here.ids, there.ids, *pairs_within(here, there, reach, self._tables))
        super().__init__(sets, sites.reading, reach=reach, sites=here, places=there)

    def costs(self) -> Costs:
        table = self._tables[0]
        has_costs = any(map(table.has, ("mean", "variance", "std")))
        return costs_in(table) if has_costs else super().costs()

    def weights(self) -> Amounts | None:
        table = self._tables[1]
        if self.reading.mapped("weight", table.header):
            return Amounts("weight", table.amounts(table.need("weight")), self.sets.element_ids)
        note_unused_weights(table, "place")
        return None

    def columns(self) -> Attributes:
        return item_attributes(self._tables[0])


def located(table: Table, role: str, axes: tuple[str, str], *, gaps: bool = False) -> Positions:
    """The points of a table, under ids that may have the header of `role`, or else 1, 2, 3..."""
    points = points_in(table, axes, gaps=gaps)
    reading = table.reading
    is_settled = table.id_column is not None or reading.mapped("id", table.header)
    if not is_settled and (reading.mapped(role, table.header) or not table.has("id")):
        table.id_column = table.find(role)
    return Positions(item_ids(table) or range(1, len(table) + 1), points, axes == GLOBE)


def note_unused_weights(table: Table, noun: str) -> None:
    if unused := table.reading.candidates("weight", table.header):
        way = table.reading.how_to_map("weight", table.header[unused[0]])
        table.reading.note(f"every {noun} counts 1; to weigh the {noun}s, pass {way}")


def _pair_roles(table: Table) -> tuple[str, str]:
    """Programs that compute distances call the two ends origin and destination, or the like."""
    ends = ("source", "target")
    if table.has("element") or not all(map(table.has, ends)):
        return "set", "element"
    site, place = (table.header[table.need(role)] for role in ends)
    swap = how_to_map_all(table.reading, {"set": place, "element": site})
    table.note(
        f"the sites are taken from the column {quoted(site)} and the places from {quoted(place)}; "
        f"if it is the other way round, pass {swap}"
    )
    return ends
