"""All selections of a few items in Gray code order: each differs from the last in one item."""

import numpy as np

from chancefront.arrays import Ints


def gray_chain(first: int, stop: int) -> tuple[Ints, Ints, Ints]:
    """The selections at the positions from `first` to below `stop`, in two forms.

    The first result has each selection as a number, whose bit i is set if item i is chosen. The
    other two are the toggles and the stops of a chain that leads to them from the empty selection.
    All selections of n items lie at the positions below 2^n.

    >>> [part.tolist() for part in gray_chain(0, 4)]
    [[0, 1, 3, 2], [0, 1, 0], [0, 1, 2, 3]]
    >>> [part.tolist() for part in gray_chain(2, 4)]
    [[3, 2], [0, 1, 0], [2, 3]]
    """
    positions = np.arange(first, stop)
    selections = positions ^ (positions >> 1)
    opening = np.flatnonzero((selections[0] >> np.arange(63)) & 1)
    changed_bits = np.bitwise_count((selections[1:] ^ selections[:-1]) - 1)
    return selections, np.append(opening, changed_bits), len(opening) + positions - first
