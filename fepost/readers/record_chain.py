"""Finds records of differing length in a stream of integers, with no Python loop over the records."""

from collections.abc import Callable

import numpy as np

from fepost.arrays import Ints

_WINDOW = 1 << 20


def record_starts(words: Ints, lengths: Callable[[Ints], Ints]) -> Ints | None:
    """Where each record starts, and then where the last one ends; None unless they fill `words` exactly.

    `lengths(words)` gives, for every word, the length of a record that started there, or 0 if none can.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    found, position = [np.zeros(1, np.int64)], 0
    while position < len(words):
        window = words[position : position + _WINDOW]
        size = len(window)
        # Each word points to where the next record would start; the records are the path from the first word.
        following = np.arange(size) + lengths(window)
        following = np.where(following <= size, following, np.arange(size))
        links = csr_array((np.ones(size + 1), np.append(following, size), np.arange(size + 2)), (size + 1, size + 1))
        ends = breadth_first_order(links, 0, return_predecessors=False)[1:].astype(np.int64)
        if not len(ends):
            return None
        found.append(position + ends)
        position += int(ends[-1])
    return np.concatenate(found)
