"""Where the things of a problem lie, for maps. No solver looks at this."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from chancefront.arrays import Floats, Indices, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Geography:
    """A position is a row (x, y), or (longitude, latitude) `on_globe`. NaN means unknown.

    Items are either sites, which have a position, or links, which join two places.
    """

    on_globe: bool
    sites: Floats | None = None  # The position of each item.
    links: Indices | None = None  # For each item, the two places that it joins.
    # Places are the elements of a covering problem, or the nodes of a network.
    places: Floats | None = None
    place_ids: Sequence[Hashable] = ()
    # Item i covers the places `members[starts[i]:starts[i + 1]]`. A map shows from these which
    # places a selection leaves out. `Problem.subject` fills them in for a covering problem.
    starts: Ints | None = None
    members: Indices | None = None
