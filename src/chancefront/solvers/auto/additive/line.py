"""Single lines of cardinality and knapsack."""

import numpy as np

from chancefront.arrays import Ints
from chancefront.solvers.auto.additive.kernels.core import States, Tree, expand_core
from chancefront.solvers.auto.additive.model import ItemModel
from chancefront.solvers.auto.cover.partial import exact_line
from chancefront.solvers.auto.remainder import thinned
from chancefront.solvers.auto.seam import Step, Steps

_NEARBY = 32  # prefixes on each side of the one that a line needs
_NODE_LIMITS = (2**16, 2**20, 2**24)


class Ranking:
    """The items by weight per level. Each prefix is the lightest selection of its own level."""

    def __init__(self, model: ItemModel, price: float) -> None:
        self._model, self._price = model, price
        weight = model.weights(price)
        self.order = np.argsort(weight / model.levels)
        self.weight, self.levels = weight[self.order], model.levels[self.order]
        self.reached = model.base_level + np.concatenate([[0], np.cumsum(self.levels)])

    def publish(self, stops: Ints, proven: Ints) -> None:
        """Record the prefixes of lengths `stops`, and the linear bound that starts at `proven`."""
        model = self._model
        model.offer_chain(self.order[: stops[-1]], stops, self.reached[stops])
        proven = proven[proven < len(self.order)]
        totals = np.concatenate([[0], np.cumsum(self.weight[: proven[-1]], dtype=np.longdouble)])
        floors = model.base_weight(self._price) + totals[proven]
        slopes = self.weight[proven] / self.levels[proven]
        model.ledger.prove_line(self._price, self.reached[proven], floors, slopes)


def every_level(model: ItemModel, price: float) -> Steps:
    items = len(model.items)
    Ranking(model, price).publish(thinned(items), thinned(items, 100))
    yield Step(items)


def additive_line(model: ItemModel, price: float, level: int) -> Steps:
    if level <= model.base_level:
        return  # The base alone is the best selection, and the solver has proven that at its start.
    ranking, items = Ranking(model, price), len(model.items)
    prefix = int(np.searchsorted(ranking.reached, level)) - 1  # the longest that falls short
    stops = np.arange(max(prefix - _NEARBY, 0), min(prefix + _NEARBY, items) + 1)
    ranking.publish(stops, stops)
    if ranking.reached[prefix + 1] == level:
        return
    for nodes in _NODE_LIMITS:
        if _expand(model, ranking, price, level, prefix, nodes):
            return
        yield Step(nodes)
    yield from exact_line(
        model.as_cover, price, level, ranking.weight[prefix] / ranking.levels[prefix]
    )


def _expand(
    model: ItemModel, ranking: Ranking, price: float, level: int, prefix: int, nodes: int
) -> bool:
    """Run the dynamic program within a limit on its size, and say whether that was enough."""
    best, _ = model.best(price, level)
    # With whole weights, a better selection is better by 1. A little less allows for rounding.
    room, grain = nodes // 16, 0.99 if price == 0 and model.whole_means else 0.0
    old, new = (
        States(np.empty(room, np.int64), np.empty(room), np.zeros(room, np.int64)) for _ in "ab"
    )
    old.level[0], old.weight[0] = ranking.reached[prefix], ranking.weight[:prefix].sum()
    limits = np.array([best - grain, np.inf])
    tree = Tree(np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.array([1, -1]), limits)
    expand_core(ranking.weight, ranking.levels, prefix, level, grain, old, new, tree)
    if (node := tree.counters[1]) >= 0:
        chosen = np.zeros(len(ranking.order), bool)
        chosen[ranking.order[:prefix]] = True
        while node > 0:
            chosen[ranking.order[tree.item[node]]] ^= True
            node = tree.parent[node]
        members = np.flatnonzero(chosen)
        reached = np.array([model.base_level + model.levels[chosen].sum()])
        model.offer_chain(members, np.array([len(members)]), reached)
    model.prove(price, level, float(limits.min()))
    return bool(limits[1] >= limits[0])
