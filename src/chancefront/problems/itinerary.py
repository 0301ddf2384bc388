"""The order of travel, for a problem whose selections are paths."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from chancefront.arrays import Indices, Ints
from chancefront.problems.frozen import Arrays, require, stored


@dataclass(frozen=True, eq=False)
class Itinerary:
    ends: Indices  # The two nodes of each link, in the shape (links, 2).
    origin: int

    def in_order(self, links: Ints) -> Ints:
        """The links of a path from the origin, in the order in which they are travelled.

        >>> Itinerary(np.array([[2, 1], [0, 1]]), origin=0).in_order(np.array([0, 1])).tolist()
        [1, 0]
        """
        exits = defaultdict(list)
        for link, (tail, head) in zip(links.tolist(), self.ends[links].tolist(), strict=True):
            exits[tail].append((link, head))
            exits[head].append((link, tail))
        node, travelled = self.origin, dict[int, None]()
        while onward := [way for way in exits.pop(node, ()) if way[0] not in travelled]:
            link, node = onward[0]
            travelled[link] = None
        # A damaged front can hold links that are no path. They are then listed last, not lost.
        return np.array(list(travelled | dict.fromkeys(links.tolist())), np.int64)

    def header(self) -> dict[str, Any]:
        return {"origin": int(self.origin)}

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {"ends": np.asarray(self.ends, np.int32).ravel()}

    @classmethod
    def restored(cls, header: Any, arrays: Arrays, count: int) -> Self:
        require(type(header["origin"]) is int, "the origin is not a node")
        return cls(stored(arrays, "ends", np.int32, 2 * count).reshape(-1, 2), header["origin"])
