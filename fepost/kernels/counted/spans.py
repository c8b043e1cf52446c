"""Rainflow counting that also follows two other signals over each cycle's span.

A cycle's span runs from its first reversal, through its second, to the instant at which the signal is back at the
level of the first: one whole loop, with the smaller loops inside it. A half cycle spans its two reversals.
"""

import math

import numpy as np

from fepost.arrays import Array, Floats
from fepost.kernels.blocks import CA, CM, HMAX, NA, NM, VALUE, WEIGHT, empty_blocks, slot
from fepost.kernels.compiling import inline, inner, kernel
from fepost.kernels.memory import Pointer, pointer, shift

Extremes = tuple[float, float, float, float]  # lowest and highest of the second signal, and of the third
ENTRY = 5  # a reversal on the stack: its level, and the extremes since the reversal before


@inline
def _merge(a: Extremes, b: Extremes) -> Extremes:
    return min(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), max(a[3], b[3])


@inline
def _extremes(entry: Pointer) -> Extremes:
    return entry[1], entry[2], entry[3], entry[4]


@inline
def _push(entry: Pointer, level: float, extremes: Extremes) -> None:
    entry[0] = level
    entry[1], entry[2], entry[3], entry[4] = extremes


@inline
def _emit(cycle: Pointer, first: float, second: float, span: Extremes, count: float) -> None:
    """Rows: CA and CM for the counted signal, NA and NM for the second; HMAX and VALUE for the third's range."""
    cycle[CA], cycle[CM], cycle[WEIGHT] = 0.5 * abs(first - second), 0.5 * (first + second), count
    cycle[NA], cycle[NM] = 0.5 * (span[1] - span[0]), 0.5 * (span[1] + span[0])
    cycle[HMAX], cycle[VALUE] = span[3], span[2]


@inline
def _highest_point(x: Pointer, samples: int) -> int:
    """The first sample of the highest plateau, which may wrap around the end."""
    start, top = 0, x[0]
    for index in range(samples):
        if x[index] > top:
            start, top = index, x[index]
    if start == 0:
        start = samples
        while start > 1 and x[start - 1] == top:
            start -= 1
    return start % samples


@inner
def count_spans(x: Pointer, y: Pointer, z: Pointer, samples: int, repeats: bool, stack: Pointer, tally: Pointer) -> int:
    """Count `x` into `tally`; returns the number of cycles. `stack` has room for ENTRY * (samples + 1)."""
    at = _highest_point(x, samples) if repeats else 0
    last_x, last_y, last_z = x[at], y[at], z[at]
    branch = held = (last_y, last_y, last_z, last_z)  # since the top reversal; and since the signal last moved
    _push(stack, last_x, branch)
    depth, cycles, direction = 1, 0, 0.0
    for _ in range(samples if repeats else samples - 1):
        at = at + 1 if at + 1 < samples else 0
        step, here = x[at] - last_x, (y[at], y[at], z[at], z[at])
        if step == 0.0:
            held, last_y, last_z = _merge(held, here), y[at], z[at]
            continue
        if step * direction < 0.0:
            _push(shift(stack, ENTRY * depth), last_x, branch)
            depth, branch = depth + 1, held
        else:
            branch = _merge(branch, held)
        direction = math.copysign(1.0, step)
        while depth >= 2 and (x[at] - stack[ENTRY * (depth - 2)]) * direction >= 0.0:
            first, second = shift(stack, ENTRY * (depth - 2)), shift(stack, ENTRY * (depth - 1))
            if depth == 2 and not repeats:
                _emit(shift(tally, slot(cycles)), first[0], second[0], _extremes(second), 0.5)
                first[0], depth = second[0], 1
            else:
                share = (first[0] - last_x) / step
                y_back, z_back = last_y + share * (y[at] - last_y), last_z + share * (z[at] - last_z)
                span = _merge(_merge(branch, (y_back, y_back, z_back, z_back)), _extremes(second))
                _emit(shift(tally, slot(cycles)), first[0], second[0], span, 1.0)
                branch, depth = _merge(span, _extremes(first)), depth - 2
            cycles += 1
        if depth == 0:
            depth, direction, branch = 1, 0.0, here
        branch, held = _merge(branch, here), here
        last_x, last_y, last_z = x[at], y[at], z[at]
    if direction:
        _push(shift(stack, ENTRY * depth), last_x, _merge(branch, held))
        for index in range(depth):
            second = shift(stack, ENTRY * (index + 1))
            _emit(shift(tally, slot(cycles + index)), stack[ENTRY * index], second[0], _extremes(second), 0.5)
        cycles += depth
    return cycles


@kernel
def _count(signals: Array, repeats: bool, stack: Array, tally: Array) -> int:
    samples, x = signals.shape[1], pointer(signals)
    return count_spans(x, shift(x, samples), shift(x, 2 * samples), samples, repeats, pointer(stack), pointer(tally))


def spans(x: Floats, y: Floats, z: Floats, repeats: bool) -> tuple[Floats, int]:
    """The blocks of cycles, and their number."""
    tally = empty_blocks(len(x))
    return tally, _count(np.array([x, y, z], np.float64), repeats, np.empty(ENTRY * (len(x) + 1)), tally)
