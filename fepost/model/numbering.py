"""From a solver's node or element numbers to positions in our arrays."""

import numpy as np

from fepost.arrays import Ints


def positions(known: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` (any shape) stands in `known`, which need not be sorted; -1 where it is absent."""
    if not len(known):
        return np.full(wanted.shape, -1, np.int64)
    low, high = int(known.min()), int(known.max())
    if low >= 0 and high < 16 * len(known) + 1000:  # nearly always, and several times faster than a search
        table = np.full(high + 2, -1, np.int64)
        table[known] = np.arange(len(known))
        if not low:  # clipping would turn a negative number into the valid number 0
            wanted = np.where(wanted < 0, high + 1, wanted)
        return table.take(wanted, mode="clip")
    order = np.argsort(known, kind="stable")
    found = order[np.minimum(np.searchsorted(known[order], wanted), len(known) - 1)]
    return np.where(known[found] == wanted, found, -1)
