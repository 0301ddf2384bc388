"""What is left of a line after reductions, and the way back to the whole."""

from typing import NamedTuple

import numpy as np

from chancefront.arrays import Floats, Ints, Mask
from chancefront.solvers.auto.cover.instance import Instance, restrict
from chancefront.solvers.auto.cover.kernels.incidence import Incidence, connected
from chancefront.solvers.auto.cover.kernels.reduction import (
    Queue,
    Reduction,
    cover_with_fallbacks,
    reduce,
)


class _Layer(NamedTuple):
    cover: Incidence
    kept: Ints
    taken: Mask
    elements: Ints
    fallbacks: Ints


class Residual:
    """The whole's optimum is `paid` plus that of `instance`, for which `chosen` is the best yet."""

    instance: Instance
    chosen: Mask

    def __init__(self, cover: Incidence, weight: Floats, penalty: Floats, chosen: Mask) -> None:
        self.paid = 0.0
        self._layers: list[_Layer] = []
        nothing = np.zeros(cover.sets, bool)
        self._reduce(cover, weight, penalty, chosen, nothing, nothing)

    def fix(self, inside: Mask, outside: Mask) -> Ints:
        """Decide some sets and reduce again. Returns the elements that are left."""
        old = self.instance
        return self._reduce(old.cover, old.weight, old.penalty, self.chosen, inside, outside)

    def lift(self) -> Mask:
        """`chosen` as a selection of the whole, which costs at most `paid` more."""
        chosen = self.chosen
        for layer in reversed(self._layers):
            whole = layer.taken.copy()
            whole[layer.kept] = chosen
            cover_with_fallbacks(layer.cover, layer.elements, layer.fallbacks, whole)
            chosen = whole
        return chosen

    def project(self, whole: Mask) -> Mask:
        for layer in self._layers:
            whole = whole[layer.kept]
        return whole

    def _reduce(
        self,
        cover: Incidence,
        weight: Floats,
        penalty: Floats,
        chosen: Mask,
        inside: Mask,
        outside: Mask,
    ) -> Ints:
        both = cover.elements + cover.sets
        state = Reduction(
            weight=np.where(inside, 0.0, weight),
            penalty=penalty.copy(),
            incumbent=chosen.copy(),
            live_sets=~outside,
            live_elements=np.ones(cover.elements, bool),
            taken=np.zeros(cover.sets, bool),
            fallback=np.full(cover.elements, -1),
            fallback_time=np.zeros(cover.elements, np.int64),
            queue=Queue(np.arange(both), np.ones(both, bool), np.array([0, both])),
            set_marks=np.zeros(cover.sets, np.int64),
            element_marks=np.zeros(cover.elements, np.int64),
            clock=np.zeros(1, np.int64),
            paid=np.zeros(1),
        )
        reduce(cover, state)
        self.paid += float(weight[inside].sum() + state.paid[0])
        sets, elements, *firsts = connected(cover, state.live_sets, state.live_elements)
        lowered = np.flatnonzero(state.fallback >= 0)
        lowered = lowered[np.argsort(-state.fallback_time[lowered])]
        self._layers.append(_Layer(cover, sets, state.taken, lowered, state.fallback[lowered]))
        rest = restrict(cover, sets, elements)
        self.instance = Instance(rest, state.weight[sets], state.penalty[elements], *firsts)
        self.chosen = state.incumbent[sets]
        return elements
