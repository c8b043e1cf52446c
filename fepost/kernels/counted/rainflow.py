"""Rainflow counting without binning.

A stack mispredicts a branch at nearly every reversal. So sweeps without branches first take out every range that is
smaller than both neighbours (the four-point rule), and ASTM E1049's stack counts the little that is left.
"""

import numpy as np

from fepost.arrays import Array, Floats
from fepost.kernels.compiling import inline, inner, kernel
from fepost.kernels.memory import Pointer, pointer, shift

SPARE = 16  # items past a signal's end that the counting may write to


@inner
def find_reversals(signal: Pointer, samples: int, reversals: Pointer) -> int:
    """The ends and the turning points; a plateau counts once. `reversals` may be `signal`."""
    previous = signal[0]
    start = 1
    while start < samples and signal[start] == previous:
        start += 1
    reversals[0] = previous
    if start >= samples:
        return 1
    count, rising = 1, signal[start] > previous
    for index in range(start, samples):
        value = signal[index]
        turns = ((value > previous) != rising) & (value != previous)
        count += turns
        rising ^= turns
        reversals[count] = previous = value
    return count + 1


@inline
def _sweep(points: Pointer, count: int, amplitudes: Pointer, means: Pointer) -> tuple[int, int]:
    """Returns the points left and the cycles taken. One strict comparison keeps two taken ranges from touching."""
    kept, taken, skip = 1, 0, False
    first, second = points[1], points[2]
    before, size = abs(first - points[0]), abs(second - first)
    for index in range(3, count):
        third = points[index]
        after = abs(third - second)
        closes = (size <= before) & (size < after)
        amplitudes[taken], means[taken], points[kept] = 0.5 * size, 0.5 * (first + second), first
        taken += closes
        kept += not (closes | skip)
        first, second, before, size, skip = second, third, size, after, closes
    points[kept] = first
    kept += not skip
    points[kept] = second
    return kept + 1, taken


@inline
def _close_on_itself(points: Pointer, count: int, spare: Pointer) -> int:
    """Reorder a repeating history so that it runs from its highest point to the same."""
    top = 0
    for index in range(count):
        spare[index] = points[index]
        top = index if points[index] > points[top] else top
    for index in range(count + 1):
        points[index] = spare[top + index - count if top + index >= count else top + index]
    return find_reversals(points, count + 1, points)


@inner
def count_cycles(
    signal: Pointer, samples: int, repeats: bool, points: Pointer, amplitudes: Pointer, means: Pointer, counts: Pointer
) -> int:
    """Returns the number of cycles. The four outputs have room for `samples + SPARE`; `points` may be `signal`."""
    left, cycles = find_reversals(signal, samples, points), 0
    while left > 16:
        left, taken = _sweep(points, left, shift(amplitudes, cycles), shift(means, cycles))
        cycles += taken
        if 16 * taken < left:
            break
    if repeats:
        left = _close_on_itself(points, left, counts)
    for index in range(cycles):
        counts[index] = 1.0
    depth = 0
    for index in range(left):
        value = points[index]
        while depth >= 2 and abs(value - points[depth - 1]) >= abs(points[depth - 1] - points[depth - 2]):
            first, second = points[depth - 2], points[depth - 1]
            is_half = depth == 2 and not repeats
            amplitudes[cycles], means[cycles] = 0.5 * abs(first - second), 0.5 * (first + second)
            counts[cycles] = 0.5 if is_half else 1.0
            cycles += 1
            points[depth - 2] = second
            depth -= 1 if is_half else 2
        points[depth] = value
        depth += 1
    for index in range(1, depth):
        amplitudes[cycles] = 0.5 * abs(points[index] - points[index - 1])
        means[cycles], counts[cycles] = 0.5 * (points[index] + points[index - 1]), 0.5
        cycles += 1
    return cycles


@kernel
def _count(signal: Array, repeats: bool, work: Array) -> int:
    room, start = work.shape[1], pointer(work)
    amplitudes, means, counts = shift(start, room), shift(start, 2 * room), shift(start, 3 * room)
    return count_cycles(pointer(signal), len(signal), repeats, start, amplitudes, means, counts)


def rainflow(signal: Floats, repeats: bool = True) -> tuple[Floats, Floats, Floats]:
    """Amplitudes, means and counts. A history that repeats closes every cycle; else the residue gives half cycles."""
    work = np.empty((4, len(signal) + SPARE))
    cycles = _count(np.require(signal, np.float64, "CW"), repeats, work) if len(signal) else 0
    return work[1, :cycles], work[2, :cycles], work[3, :cycles]
