"""The linear relaxation of an instance: a bound, sets to rule out, and a guide for rounding."""

import numpy as np

from chancefront.arrays import Floats, Mask
from chancefront.solvers.auto.cover.instance import Instance
from chancefront.solvers.auto.cover.kernels.relaxation import ascend, reduced_weights, relax
from chancefront.solvers.auto.seam import Effort

_STIFFNESS = 3.0  # of the augmented Lagrangian, for each unit of a set's weight
_STRONGEST_PUSH = 0.5


class Relaxation:
    """`floors` bounds each component, and flipping a set against `reduced` adds that much to it."""

    def __init__(self, instance: Instance, duals: Floats | None = None) -> None:
        self.instance = instance
        self.shares = np.zeros(instance.cover.sets)
        self._duals = np.zeros(instance.cover.elements) if duals is None else duals
        self.duals, self.reduced = np.zeros_like(self._duals), instance.weight
        self.floors = np.zeros(instance.components)
        self.usual_sweeps = int(np.clip(4e7 / max(instance.cover.size, 1), 50, 400))

    def tighten(self, sweeps: int) -> None:
        cover, weight, penalty = self.instance.cover, self.instance.weight, self.instance.penalty
        self._sweep(weight, self._duals, self.shares, sweeps)
        duals = self._duals.copy()
        reduced = reduced_weights(cover, weight, duals)
        for _ in range(2):
            ascend(cover, penalty, duals, reduced)
        reduced = reduced_weights(cover, weight, duals)
        floors = self.instance.totals(np.minimum(reduced, 0.0), duals * (1 - 1e-14))
        if floors.sum() >= self.floors.sum():
            self.duals, self.reduced, self.floors = duals, reduced, floors

    def decided(self, gaps: Floats) -> tuple[Mask, Mask]:
        """The sets that are in, and those out, of every selection within `gaps` of the floors."""
        margin = self.instance.spread(self._with_room(gaps))
        return self.reduced < -margin, self.reduced > margin

    def covered(self, gaps: Floats) -> Mask:
        """The elements that every selection within `gaps` of the floors covers."""
        margin = np.repeat(self._with_room(gaps), np.diff(self.instance.first_element))
        return self.instance.penalty - self.duals > margin

    def dive(self, rounds: int, effort: Effort) -> Mask:
        """Round by making sets of a high share ever cheaper, and those of a low one dearer."""
        duals, shares, weight = (
            self._duals.copy(),
            self.shares.copy(),
            self.instance.weight * effort.jitter(len(self.shares), 0.01),
        )
        for push in _STRONGEST_PUSH * np.linspace(0, 1, rounds + 1)[1:] ** 2:
            if effort.stopped():
                break
            self._sweep(weight * (1 + push - 2 * push * shares), duals, shares, 3)
        return shares > 0.5

    def _with_room(self, gaps: Floats) -> Floats:
        room: Floats = 1e-9 * (np.abs(self.floors) + np.abs(gaps))
        return gaps + room

    def _sweep(self, weight: Floats, duals: Floats, shares: Floats, sweeps: int) -> None:
        cover = self.instance.cover
        sets = np.empty((cover.sets, 2))
        sets[:, 1] = _STIFFNESS / np.maximum(weight, 1e-12 * weight.mean() + 1e-200)
        sets[:, 0] = shares - sets[:, 1] * reduced_weights(cover, weight, duals)
        relax(cover, self.instance.penalty, duals, sets, shares, sweeps)
