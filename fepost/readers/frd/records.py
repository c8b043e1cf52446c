"""The numbers in the blocks of an .frd file."""

import re
import warnings

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.model.elements import SHAPES
from fepost.model.frd_cells import CELL_TYPES
from fepost.readers.frd.scan import (
    BINARY_SINGLE,
    SHORT_TEXT,
    Block,
    FrdFile,
    record_type,
)
from fepost.readers.limits import damaged
from fepost.readers.record_chain import record_starts

NODE_COUNTS = np.zeros(max(CELL_TYPES) + 2, np.int64)  # by .frd type, and 0 for an unknown one
NODE_COUNTS[list(CELL_TYPES)] = [SHAPES[cell_type].node_count for cell_type in CELL_TYPES.values()]

_ELEMENT_HEAD = 4  # number, type, group, material
_VALUE_WIDTH = 12
# Values touch, and some Windows builds write three-digit exponents: an exponent ends where the next mantissa begins.
_VALUE = re.compile(rb"[-+]?(?:\d\.\d+E[-+]\d{2,3}?(?=\d\.|\D|$)|NAN|INF)", re.IGNORECASE)


def nodal_values(file: FrdFile, block: Block) -> tuple[Ints, Floats]:
    """The node numbers, and their rows of values."""
    raw = file.bytes_of(block)
    id_width = 5 if block.coding == SHORT_TEXT else 10
    try:
        if block.coding >= BINARY_SINGLE:
            nodes, values = _binary_records(raw, block)
        else:
            nodes, values = _even_lines(raw, id_width, block.columns) or _uneven_lines(raw, id_width, block.columns)
    except ValueError as error:
        raise damaged(file.path, f"the block at byte {block.start:,} holds something else than numbers") from error
    if block.count not in (None, len(nodes)):
        raise damaged(file.path, f"the block at byte {block.start:,} has {len(nodes):,} of {block.count:,} nodes")
    return nodes, values


def _binary_records(raw: bytes, block: Block) -> tuple[Ints, Floats]:
    records = np.frombuffer(raw, record_type(block))
    with np.errstate(invalid="ignore"):
        return records["node"].astype(np.int64), records["values"].astype(np.float64)


def _even_lines(raw: bytes, id_width: int, columns: int) -> tuple[Ints, Floats] | None:
    length = raw.find(b"\n") + 1
    line_end = b"\r\n" if raw[:length].endswith(b"\r\n") else b"\n"
    fields = [("key", "S3"), ("node", f"S{id_width}"), ("values", f"S{_VALUE_WIDTH}", (columns,))]
    line = np.dtype([*fields, ("end", f"S{len(line_end)}")])
    if line.itemsize != length or len(raw) % length or b"\0" in raw:
        return None
    lines = np.frombuffer(raw, line)
    if (lines["key"] != b" -1").any() or (lines["end"] != line_end).any():
        return None
    with np.errstate(over="ignore"):
        return lines["node"].astype(np.int64), lines["values"].astype(np.float64)


def _uneven_lines(raw: bytes, id_width: int, columns: int) -> tuple[Ints, Floats]:
    nodes = re.findall(rb"^ -1(.{%d})" % id_width, raw, re.MULTILINE)
    numbers = re.sub(rb"(?m)^ -[12].{%d}" % id_width, b"", raw)
    if _VALUE.sub(b"", numbers).strip():
        raise ValueError("stray characters")
    values = np.array(_VALUE.findall(numbers), "S").astype(np.float64)
    return np.array(nodes, "S").astype(np.int64), values.reshape(len(nodes), columns)


def element_records(file: FrdFile, block: Block) -> tuple[Ints, Ints]:
    """The head (elements, 4) of each element, and all their node numbers in a row."""
    raw = file.bytes_of(block)
    is_binary = block.coding >= BINARY_SINGLE
    words = np.frombuffer(raw, "<i4", len(raw) // 4) if is_binary else _text_words(file, raw, block)
    starts = record_starts(words, _element_lengths)
    # With layered shells, CalculiX writes more elements than it states.
    if starts is None or len(starts) <= (block.count or 0) or not (is_binary or len(starts) == raw.count(b" -1") + 1):
        raise damaged(file.path, "its elements do not have the nodes that their types call for, or some are missing")
    heads = starts[:-1, None] + np.arange(_ELEMENT_HEAD)
    return words[heads].astype(np.int64), np.delete(words, heads.ravel())


def _element_lengths(words: Ints) -> Ints:
    nodes = NODE_COUNTS[np.clip(np.append(words[1:], 0), 0, len(NODE_COUNTS) - 1)]
    return np.where(nodes > 0, nodes + _ELEMENT_HEAD, 0)


def _text_words(file: FrdFile, raw: bytes, block: Block) -> Ints:
    raw = raw.replace(b" -1", b"").replace(b" -2", b"")
    if raw.translate(None, b"0123456789 \r\n"):
        raise damaged(file.path, "its block of elements holds something else than whole numbers")
    if block.coding == SHORT_TEXT:  # five digits fill a field, and touch the next
        raw = re.sub(rb"[ \d]{5}", rb"\g<0> ", raw)
    with warnings.catch_warnings(action="ignore"):
        return np.fromstring(raw, np.int64, sep=" ") if raw.strip() else np.zeros(0, np.int64)
