"""The records of a .fil, ASCII or binary, as arrays, a bounded batch at a time."""

import codecs
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fepost.arrays import Array, Floats, Ints
from fepost.errors import InputError
from fepost.readers.abaqus import fil_decoding as fil
from fepost.readers.limits import damaged

BATCH_WORDS = 1 << 22

_MARKER = 8 * fil.BLOCK_WORDS
_BLOCK = np.dtype([("before", "<i4"), ("words", "<i8", fil.BLOCK_WORDS), ("after", "<i4")])


class Records:
    """Methods take the indices of records, and number a record's attributes from 0."""

    def __init__(self, path: Path, words: Ints, starts: Ints) -> None:
        self.path, self._words, self._starts = path, words, starts
        self.keys = words[starts + 1].astype(np.int32)
        self.sizes = words[starts].astype(np.int32) - 2

    @classmethod
    def joined(cls, batches: Sequence["Records"]) -> "Records":
        shifts = np.cumsum([0, *(len(batch._words) for batch in batches)])
        starts = np.concatenate([batch._starts + shift for batch, shift in zip(batches, shifts, strict=False)])
        return cls(batches[0].path, np.concatenate([batch._words for batch in batches]), starts)

    def having(self, key: int) -> Ints:
        return np.flatnonzero(self.keys == key)

    def raw(self, records: Ints | int, attributes: Ints | int) -> Ints:
        """(records,) for one attribute, (records, attributes) for several."""
        short = np.atleast_1d(self.sizes[records] <= np.max(attributes, initial=-1))
        if short.any():
            key = np.atleast_1d(self.keys[records])[short][0]
            raise damaged(self.path, f"a record with the key {key} is too short")
        return self._words[np.add.outer(self._starts[records] + 2, attributes)]

    def integers(self, records: Ints | int, attributes: Ints | int) -> Ints:
        return self.raw(records, attributes).astype(np.int32)

    def reals(self, records: Ints | int, attributes: Ints | int) -> Floats:
        return self.raw(records, attributes).view(np.float64)

    def text(self, record: int, first: int, count: int | None = None) -> str:
        return as_text(self.raw(record, np.arange(first, self.sizes[record] if count is None else first + count)))

    def integers_from(self, records: Ints, first: Ints) -> Ints:
        """The attributes of each record from its `first` to its last, in one row."""
        counts = np.maximum(self.sizes[records] - first, 0)
        shifts = self._starts[records] + 2 + first - (np.cumsum(counts) - counts)
        return self._words[np.repeat(shifts, counts) + np.arange(counts.sum())].astype(np.int32)


def as_text(words: Array) -> str:
    return words.tobytes().decode("utf-8", "replace").replace("\0", " ").strip()


def batches(path: Path, position: int | None = None) -> Iterator[tuple[int, Records]]:
    """Each batch with the position from which it can be read again. An increment or a mode starts a new batch."""
    with path.open("rb") as file:
        head = file.read(64)
    if head[:4] == _MARKER.to_bytes(4, "little"):
        decode, data = fil.decode_binary, _blocks(path, check=position is None)
    elif head.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"*"):
        skipped = len(codecs.BOM_UTF8) if head.startswith(codecs.BOM_UTF8) else 0
        decode, data = fil.decode_ascii, np.asarray(np.memmap(path, np.uint8, "r", skipped))
    else:
        raise InputError(f"{path} does not start as an Abaqus results file does. Give the .fil as Abaqus wrote it.")
    words, starts = np.empty(BATCH_WORDS, np.int64), np.empty(BATCH_WORDS // 2, np.int64)
    start, status = position or 0, fil.PAUSED
    while status == fil.PAUSED:
        end, word_count, record_count, status = decode(data, start, words, starts)
        if status == fil.CUT_SHORT:
            raise damaged(path, "it ends inside a record")
        if status == fil.MALFORMED:
            byte = end if data.ndim == 1 else end // fil.BLOCK_WORDS * _BLOCK.itemsize + end % fil.BLOCK_WORDS * 8
            raise damaged(path, f"there is no valid record near byte {byte:,}")
        if record_count:
            yield start, Records(path, words[:word_count].copy(), starts[:record_count].copy())
        start = end


def _blocks(path: Path, check: bool) -> Ints:
    if path.stat().st_size % _BLOCK.itemsize:
        raise damaged(path, f"its size is no multiple of a block's {_BLOCK.itemsize} bytes")
    blocks = np.asarray(np.memmap(path, _BLOCK, "r"))
    if check and len(broken := np.flatnonzero((blocks["before"] != _MARKER) | (blocks["after"] != _MARKER))):
        raise damaged(path, f"block {broken[0] + 1} has lost its markers")
    return blocks["words"]
