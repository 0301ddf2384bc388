"""What all problems share."""

import copy
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from chancefront.arrays import Indices, Mask
from chancefront.errors import InputError
from chancefront.problems.costs import Costs, as_costs
from chancefront.problems.geography import Geography
from chancefront.problems.ids import Ids, absent, counted, listed, plain_list, positions
from chancefront.problems.scaling import Grid
from chancefront.problems.subject import Subject


class Problem(ABC):
    """Items with uncertain costs, and a value for each selection of them.

    Solvers see items by position, and built-in values as whole levels of `grid`.
    """

    kind: ClassVar[str]
    grid: Grid | None = None
    total_level: int | None = None
    default_at_least: float | None = None
    default_budget: float | None = None
    weighted: bool = False
    geography: Geography | None = None

    def __init__(self, costs: Costs) -> None:
        self.costs = costs = as_costs(costs)
        self.ids: Ids = costs.ids or range(len(costs))
        self.notes = costs.notes
        self.required: Mask = np.zeros(len(costs), dtype=bool)
        self.forbidden: Mask = np.zeros(len(costs), dtype=bool)

    def __len__(self) -> int:
        return len(self.costs)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {counted(len(self), 'item')}>"

    @abstractmethod
    def value(self, selection: Mask) -> float:
        """The value c(x) of a selection, given as one boolean for each item."""

    def restricted(self, require: Iterable[Hashable], forbid: Iterable[Hashable]) -> Self:
        """The same problem with some items fixed in and some out."""
        problem = copy.copy(self)
        problem.required = self.required | self._mask(require, "required")
        problem.forbidden = self.forbidden | self._mask(forbid, "forbidden")
        if (both := np.flatnonzero(problem.required & problem.forbidden)).size:
            raise InputError(f"item {self.ids[both[0]]!r} is both required and forbidden")
        return problem

    def subject(self) -> Subject:
        digest = hashlib.sha256(self.kind.encode())
        costs = self.costs.mean, self.costs.variance
        for array in (*costs, self.required, self.forbidden, *self._defining_arrays()):
            digest.update(np.ascontiguousarray(array).data)
        digest.update(repr(self.grid).encode())
        return Subject(
            kind=self.kind,
            ids=self.ids,
            mean=self.costs.mean,
            variance=self.costs.variance,
            required=self.required,
            forbidden=self.forbidden,
            fingerprint=digest.hexdigest(),
            grid=self.grid,
            total_level=self.total_level,
            top_level=self._top_level(),
            default_at_least=self.default_at_least,
            default_budget=self.default_budget,
            weighted=self.weighted,
            out_of_reach=self._out_of_reach(),
            edges=self._drawable_edges(),
        )

    def _defining_arrays(self) -> tuple[NDArray[Any], ...]:
        return ()

    def _top_level(self) -> int | None:
        return None

    def _out_of_reach(self) -> str:
        return ""

    def _drawable_edges(self) -> Indices | None:
        return None

    def _mask(self, labels: Iterable[Hashable], role: str) -> Mask:
        one = isinstance(labels, str) or not isinstance(labels, Iterable)
        wanted = plain_list([labels] if one else labels)
        try:
            places = positions(wanted, self.ids)
        except TypeError as error:
            raise InputError(f"give the {role} items as a list of ids: {error}") from None
        if np.any(places < 0):
            unknown = listed(absent(wanted, self.ids))
            raise InputError(f"the {role} item {unknown} is not among the items")
        mask = np.zeros(len(self), dtype=bool)
        mask[places] = True
        return mask


class Monotone(Problem):
    """A built-in problem: adding an item never lowers the value, which lies on a grid."""

    grid: Grid
    total_level: int

    @abstractmethod
    def level(self, selection: Mask) -> int:
        """The value of a selection, in levels of `grid`."""

    def value(self, selection: Mask) -> float:
        return self.grid.value(self.level(selection))

    def _top_level(self) -> int:
        return self.level(~self.forbidden)
