"""Links as the sparse matrices that SciPy's graph routines take."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from chancefront.arrays import Floats, Indices, Ints

# SciPy's sparse graphs lose an entry of 0, so such a link gets the least positive weight instead.
_LEAST_WEIGHT = np.finfo(np.float64).tiny


class Bundles:
    """A matrix has one entry for two nodes, so parallel links are bundled and the lightest counts.

    The links must be sorted by `pair_keys`.
    """

    def __init__(self, tails: Indices, heads: Indices, count: int) -> None:
        keys = pair_keys(tails, heads, count)
        self._count = count
        self._firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        self._sizes = np.diff(self._firsts, append=len(keys))
        self._has_parallels = len(self._firsts) < len(keys)
        self._keys, self._heads = keys[self._firsts], heads[self._firsts]
        self._starts = np.zeros(count + 1, np.int32)
        np.cumsum(np.bincount(tails[self._firsts], minlength=count), out=self._starts[1:])

    def matrix(self, weights: Floats) -> Any:
        """The weights must not be negative. An infinite one makes its link useless."""
        entries = np.maximum(self._least(weights), _LEAST_WEIGHT)
        return csr_array((entries, self._heads, self._starts), shape=(self._count, self._count))

    def lightest(self, tails: Indices | Ints, heads: Indices | Ints, weights: Floats) -> Ints:
        """The position of the link behind each of these entries of the matrix."""
        bundles = np.searchsorted(self._keys, pair_keys(tails, heads, self._count))
        if not self._has_parallels:
            return bundles
        is_least = weights == np.repeat(self._least(weights), self._sizes)
        candidates = np.flatnonzero(is_least)
        return candidates[np.searchsorted(candidates, self._firsts[bundles])]

    def _least(self, weights: Floats) -> Floats:
        return np.minimum.reduceat(weights, self._firsts) if self._has_parallels else weights


def pair_keys(tails: Indices | Ints, heads: Indices | Ints, count: int) -> Ints:
    return tails.astype(np.int64) * count + heads
