"""A weighted cover instance with penalties."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chancefront.arrays import Floats, Ints, Mask
from chancefront.solvers.auto.cover.kernels.incidence import (
    Incidence,
    Positions,
    covered_by,
    transpose,
)


def incidence(start: Ints, members: Positions, sets: Ints, elements: Ints, width: int) -> Incidence:
    """The given sets and elements, in that order, of a table by sets with `width` elements."""
    renamed = np.full(width, -1, np.int64)
    renamed[elements] = np.arange(len(elements))
    by_element = transpose(start, members, sets, renamed, len(elements))
    by_set = transpose(*by_element, np.arange(len(elements)), np.arange(len(sets)), len(sets))
    return Incidence(*by_set, *by_element)


def restrict(cover: Incidence, sets: Ints, elements: Ints) -> Incidence:
    return incidence(cover.set_start, cover.set_elements, sets, elements, cover.elements)


@dataclass(frozen=True, eq=False)
class Instance:
    """Component c starts at the set `first_set[c]` and the element `first_element[c]`."""

    cover: Incidence
    weight: Floats
    penalty: Floats
    first_set: Ints
    first_element: Ints

    @property
    def components(self) -> int:
        return len(self.first_set) - 1

    def totals(self, of_sets: Floats, of_elements: Floats) -> Floats:
        """The sum for each component."""
        if not self.components:
            return np.zeros(0)
        by_sets: Floats = np.add.reduceat(of_sets, self.first_set[:-1])
        return by_sets + np.add.reduceat(of_elements, self.first_element[:-1])

    def costs(self, chosen: Mask) -> Floats:
        """What a selection costs in each component."""
        return self.totals(self.weight * chosen, self.penalty * ~covered_by(self.cover, chosen))

    def hard(self) -> Mask:
        """The elements whose penalty is no less than a set that covers them."""
        cover = self.cover
        cheapest = np.minimum.reduceat(self.weight[cover.element_sets], cover.element_start[:-1])
        return np.less_equal(cheapest, self.penalty)

    def spread(self, by_component: NDArray[Any]) -> NDArray[Any]:
        """For each set, the figure of its component."""
        return np.repeat(by_component, np.diff(self.first_set))

    def component(self, c: int) -> tuple["Instance", slice]:
        """One component by itself, and the sets that it holds."""
        cover = self.cover
        (s, s_end), (e, e_end) = self.first_set[c : c + 2], self.first_element[c : c + 2]
        entries = slice(cover.set_start[s], cover.set_start[s_end])
        part = Incidence(
            cover.set_start[s : s_end + 1] - entries.start,
            cover.set_elements[entries] - np.uint32(e),
            cover.element_start[e : e_end + 1] - entries.start,
            cover.element_sets[entries] - np.uint32(s),
        )
        ends = np.array([0, s_end - s]), np.array([0, e_end - e])
        return Instance(part, self.weight[s:s_end], self.penalty[e:e_end], *ends), slice(s, s_end)
