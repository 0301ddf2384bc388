"""The uncertain cost of each item."""

import copy
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from chancefront.arrays import Floats
from chancefront.errors import InputError
from chancefront.problems.amounts import Amounts, row_labels
from chancefront.problems.attributes import Attributes
from chancefront.problems.covariance import Covariance
from chancefront.problems.frozen import frozen
from chancefront.problems.ids import Ids, absent, counted, listed, own_ids
from chancefront.problems.observations import History, Observations
from chancefront.problems.tables.frames import is_frame, table_of
from chancefront.problems.tables.history import observations_of
from chancefront.problems.tables.items import item_ids, mean_and_variance
from chancefront.problems.tables.reading import Reading
from chancefront.problems.tables.table import Table


class Costs:
    """Independent costs, one for each item, each with a mean and a variance.

    `mean` is a list, an array, a dict or a pandas or Polars Series. Give `variance` or `std` in
    the same way, or as one number for all items; with neither, the costs are certain. The keys of
    a dict and the index of a Series are the ids, unless `ids` gives others. Costs with ids find
    their items by id, and costs without by position. The numbers are copied.

    >>> costs = Costs({"a": 10, "b": 20}, std={"b": 1, "a": 10})
    >>> costs.ids, costs.variance.tolist()
    (['a', 'b'], [100.0, 1.0])
    """

    mean: Floats
    variance: Floats
    ids: Ids | None
    notes: tuple[str, ...] = ()
    _rows: Ids | None  # of the frame that gave the costs
    _headers: Sequence[Hashable] = ()  # of that frame, where it was given whole
    _covariance: Covariance | None = None  # None for independent costs
    _attributes: Attributes | None = None  # the other columns of the table that gave the costs
    _history: History | None = None  # where the costs were estimated from rows observed together

    def __init__(
        self,
        mean: Any,
        *,
        variance: Any = None,
        std: Any = None,
        ids: Iterable[Hashable] | None = None,
    ) -> None:
        if is_frame(mean):
            raise InputError("for a data frame, use Costs.from_table(frame)")
        if variance is not None and std is not None:
            raise InputError("give variance or std, not both")
        names = None if ids is None else own_ids(ids)
        means = Amounts.of(mean, "mean", names)
        if not len(means.numbers):
            raise InputError("there are no items: give the cost of at least one")
        if names is None or (means.ids is not None and absent(names, means.ids)):
            labels = means.ids  # what the spreads are matched by; `ids` then renames by position
        else:
            labels = names
        spreads = Amounts.of(
            _one_for_each(variance if std is None else std, len(means.numbers)),
            "variance" if std is None else "std",
            labels,
        )
        labels = labels or spreads.ids
        order = labels or range(len(means.numbers))
        self.ids = labels if names is None else names
        self.mean = means.ordered(order)
        self.variance = spreads.ordered(order)
        if std is not None:
            self.variance = Amounts.of(self.variance**2, "squared std", labels).numbers
        if self.ids is not None and len(self.ids) != len(self):
            raise InputError(f"{counted(len(self.ids), 'id')} for {counted(len(self), 'mean')}")
        self._default_index = means.default_index
        by_position = means.ids is None or labels is not names
        self._rows = row_labels(mean) if by_position else None

    @staticmethod
    def from_table(table: Any, *, columns: Mapping[str, str] | None = None) -> "Costs":
        """Costs from a pandas or Polars frame, a dict of columns, or a NetworkX graph's nodes.

        Headers are matched as in files, and `columns` maps any other, as {"mean": "Price"}.

        >>> Costs.from_table({"Name": ["a"], "Price": [5], "SD": [2]}, columns={"mean": "Price"})
        <Costs of 1 item>
        """
        reading = Reading(columns, from_python=True)
        costs = costs_in(table_of(table, reading))
        costs._rows, costs._headers = row_labels(table), list(getattr(table, "columns", ()))
        return costs._with_notes(reading.finish())

    @staticmethod
    def from_history(observations: Any, *, columns: Mapping[str, str] | None = None) -> "Costs":
        """The sample mean and variance of each item's observed costs.

        Takes a dict from id to observations, an array with one column for each item, or a frame,
        wide or long. NaN is a missing observation. Warns if items are clearly correlated.

        >>> Costs.from_history({"a": [9, 11], "b": [5, 5, 5]}).variance.tolist()
        [2.0, 0.0]
        """
        reading = Reading(columns, from_python=True)
        if is_frame(observations):
            observed = observations_of(table_of(observations, reading))
        else:
            observed = Observations.of(observations)
        return estimated(observed, reading, warn=True)._with_notes(reading.finish())

    def __len__(self) -> int:
        return len(self.mean)

    def __repr__(self) -> str:
        return f"<Costs of {counted(len(self), 'item')}>"

    def _beside(
        self, values: Any, name: str, order: Ids | None, *, signed: bool = False
    ) -> Amounts:
        """Numbers for the items in `order`; from the costs' own frame, they go by its ids."""
        header = getattr(values, "name", None)
        is_column = header in self._headers if self._headers else header not in (None, "")
        if is_column and self.ids and self._rows and row_labels(values) == self._rows:
            numbers = Amounts.of(values.to_numpy(), name, self.ids, signed=signed).numbers
            return Amounts(name, numbers, self.ids)
        return Amounts.of(values, name, order, signed=signed)

    def _ordered(self, ids: Ids, noun: str) -> "Costs":
        """These costs in the order of `ids`."""
        rows = np.arange(len(self), dtype=np.float64)
        order = Amounts("cost", rows, self.ids, self._default_index).ordered(ids, noun).astype(int)
        costs = copy.copy(self)
        costs.mean, costs.variance, costs.ids = self.mean[order], self.variance[order], ids
        costs._rows = None
        if np.any(np.diff(order) != 1):
            for name in ("_covariance", "_attributes", "_history"):
                if (part := getattr(self, name)) is not None:
                    setattr(costs, name, part.ordered(order))
        return costs

    def _frozen(self) -> "Costs":
        """A private copy for a problem, which later changes to these costs cannot reach."""
        costs = copy.copy(self)
        costs.mean, costs.variance = frozen(self.mean), frozen(self.variance)
        return costs

    def _with_attributes(self, attributes: Attributes | None) -> "Costs":
        """These costs with more columns, which are in the order of their items."""
        costs = copy.copy(self)
        costs._attributes = self._attributes.joined(attributes) if self._attributes else attributes
        return costs

    def _with_notes(self, notes: tuple[str, ...]) -> "Costs":
        costs = copy.copy(self)
        costs.notes = notes
        return costs


def as_costs(costs: Any) -> Costs:
    if isinstance(costs, Costs):
        return costs
    if is_frame(costs):
        return Costs.from_table(costs)
    raise InputError(
        f"give the costs as cf.Costs(mean, variance=...) or a frame, not {type(costs).__name__}"
    )


def costs_in(table: Table) -> Costs:
    ids = item_ids(table)
    mean, variance = mean_and_variance(table)
    return Costs(mean, variance=variance, ids=ids)


def estimated(observations: Observations, reading: Reading, *, warn: bool = False) -> Costs:
    mean, variance = observations.moments()
    costs = Costs(mean, variance=variance, ids=observations.ids)
    costs._history = observations.history()
    reading.note(observations.summary())
    if warning := observations.correlation_warning():
        reading.note(warning)
        if warn:
            warnings.warn(warning, stacklevel=3)
    return costs


def matched(costs: Costs, ids: Ids, noun: str, fate: str) -> Costs:
    """The costs of `ids`, followed by those that only the costs name, whose `fate` is noted."""
    spare = [] if costs.ids is None else absent(costs.ids, ids)
    if not spare or len(ids) + len(spare) != len(costs):
        return costs._ordered(ids, noun)
    note = f"only the costs name {noun} {listed(spare)}, so {fate}"
    return costs._ordered([*ids, *spare], noun)._with_notes((*costs.notes, note))


def _one_for_each(spread: Any, count: int) -> Any:
    if spread is None or isinstance(spread, Real):
        return np.full(count, spread or 0)
    return spread
