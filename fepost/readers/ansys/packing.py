"""Unpacks the two sparse encodings of Ansys records, for many records of one stored length at once.

Both take the records' words (records, length), of which the first is the number of values, and raise ValueError
where the words contradict themselves.
"""

import numpy as np
from numpy.typing import DTypeLike

from fepost.arrays import Array, Ints


def unpack_bits(words: Ints, count: int, dtype: DTypeLike) -> Array:
    """The second word has a bit for each value that is not zero; those values follow."""
    if count > 32:
        raise ValueError("more values than bits")
    bits = np.ascontiguousarray(words[:, 1:2]).view(np.uint8)
    present = np.unpackbits(bits, axis=1, count=count, bitorder="little").view(bool)
    stored = np.ascontiguousarray(words[:, 2:]).view(dtype)
    used = np.bitwise_count(words[:, 1].view(np.uint32) & np.uint32(2**count - 1))
    padding = stored.shape[1] - used.astype(int)
    if padding.min() < 0 or padding.max() * stored.itemsize >= 4:
        raise ValueError("bits and values differ in number")
    values = np.zeros((len(words), count), dtype)
    values[present] = stored[np.arange(stored.shape[1]) < used[:, None]] if padding.any() else stored.ravel()
    return values


def unpack_windows(words: Ints, count: int, dtype: DTypeLike) -> Array:
    """The second word is the number of windows. Each starts with a place p.

    If p > 0 one value follows. Otherwise the window starts at -p and a length n follows: then n values if n > 0,
    else one value that stands -n times.
    """
    width = np.dtype(dtype).itemsize // 4
    if not 0 <= words[:, 1].min() <= words[:, 1].max() <= words.shape[1]:
        raise ValueError("more windows than words")
    try:
        windows = _windows_of_one(words[0].tolist(), width) if len(words) == 1 else _windows_of_many(words, width)
    except IndexError:
        raise ValueError("a window lies outside its record") from None
    record, place, length, source, step = windows
    if (place + length > count).any() or (np.bincount(record, length) > count).any():
        raise ValueError("a window lies outside its record")
    within = np.arange(length.sum()) - np.repeat(np.cumsum(length) - length, length)
    targets = np.repeat(record * count + place, length) + within
    sources = np.repeat(record * words.shape[1] + source, length) + within * np.repeat(step, length)
    values = np.zeros((len(words) * count, width), np.int32)
    for part in range(width):
        values[targets, part] = words.ravel()[sources + part]
    return values.view(dtype).reshape(len(words), count)


def _windows_of_many(words: Ints, width: int) -> Ints:
    """Five rows with a column for each window: record, place, length, first word, and words from value to value."""
    cursor = np.full(len(words), 2)
    found = [np.zeros((5, 0), np.int64)]
    for window in range(words[:, 1].max()):
        record = np.flatnonzero(words[:, 1] > window)
        at = cursor[record]
        place, length = words[record, at].astype(np.int64), words[record, at + 1].astype(np.int64)
        single = place > 0
        length[single] = 1
        source = at + 2 - single
        cursor[record] = source + width * np.maximum(length, 1)
        found.append(np.array([record, np.abs(place), np.abs(length), source, width * (length > 0)]))
    if (cursor != words.shape[1]).any():
        raise IndexError
    return np.concatenate(found, axis=1)


def _windows_of_one(words: list[int], width: int) -> Ints:
    """The same for one record, which may be a table of millions of windows: array steps would crawl through it."""
    cursor, found = 2, []
    for _ in range(words[1]):
        place = words[cursor]
        length, source = (1, cursor + 1) if place > 0 else (words[cursor + 1], cursor + 2)
        cursor = source + width * max(length, 1)
        found.append((0, abs(place), abs(length), source, width * (length > 0)))
    if cursor != len(words):
        raise IndexError
    return np.array(found, np.int64).reshape(-1, 5).T
