"""Rainflow counting without binning.

A stack mispredicts a branch at nearly every reversal. So sweeps without branches first take out every range that is
smaller than both neighbours (the four-point rule), and ASTM E1049's stack counts the little that is left.
"""

import numpy as np

from fepost.arrays import Array, Floats
from fepost.kernels.compiling import inline, inner, kernel
from fepost.kernels.lanes import WIDTH, lane_bits
from fepost.kernels.maths import any_lane
from fepost.kernels.memory import Pointer, load, pointer, shift

SPARE = 16  # items past a signal's end that the counting may write to

# For each mask of eight lanes: the lanes that are set, and their number.
_SET_LANES = np.argsort(1 - (np.arange(256)[:, None] >> np.arange(WIDTH) & 1), kind="stable").astype(np.uint8)
_SET_COUNT = np.array([bits.bit_count() for bits in range(256)], np.uint8)


@inline
def _append(source: Pointer, bits: int, target: Pointer, count: int) -> int:
    """Copy the items that `bits` marks. All eight are written, since a loop of varying length would mispredict."""
    lanes, end = shift(pointer(_SET_LANES), WIDTH * bits), shift(target, count)
    for index in range(WIDTH):
        end[index] = source[lanes[index]]
    return count + pointer(_SET_COUNT)[bits]


@inner
def find_reversals(signal: Pointer, samples: int, reversals: Pointer) -> int:
    """The ends and the turning points; a plateau counts once."""
    reversals[0], at = signal[0], 0
    while at + 1 < samples and signal[at + 1] == signal[0]:
        at += 1
    if at + 1 >= samples:
        return 1
    count, rising = 1, int(signal[at + 1] > signal[0])
    while at + 1 < samples:
        if at + WIDTH < samples and not any_lane(load(signal, at + 1) == load(signal, at)):
            rises = lane_bits(load(signal, at + 1) > load(signal, at))
            count = _append(shift(signal, at), (rises ^ (rises << 1 | rising)) & 255, reversals, count)
            at, rising = at + WIDTH, rises >> 7
            continue
        for index in range(at, min(at + WIDTH, samples - 1)):
            turns = int((signal[index + 1] > signal[index]) != rising) & int(signal[index + 1] != signal[index])
            reversals[count] = signal[index]
            count, rising = count + turns, rising ^ turns
        at += WIDTH
    reversals[count] = signal[samples - 1]
    return count + 1


@inline
def _sweep(points: Pointer, count: int, left: Pointer, amplitudes: Pointer, means: Pointer) -> tuple[int, int]:
    """Returns the points left and the cycles taken. One strict comparison keeps two taken ranges from touching."""
    left[0], kept, taken, skip, at = points[0], 1, 0, 0, 1
    while at + WIDTH + 2 <= count:
        first, second = load(points, at), load(points, at + 1)
        size = abs(second - first)
        closes = lane_bits((size <= abs(first - load(points, at - 1))) & (size < abs(load(points, at + 2) - second)))
        kept = _append(shift(points, at), ~(closes | closes << 1 | skip) & 255, left, kept)
        for index in range(WIDTH // 2):
            pair = shift(points, at + pointer(_SET_LANES)[WIDTH * closes + index])
            amplitudes[taken + index], means[taken + index] = 0.5 * abs(pair[0] - pair[1]), 0.5 * (pair[0] + pair[1])
        taken, skip, at = taken + pointer(_SET_COUNT)[closes], closes >> 7, at + WIDTH
    for index in range(at + skip, count):
        left[kept] = points[index]
        kept += 1
    return kept, taken


@inline
def _close_on_itself(points: Pointer, count: int, reordered: Pointer) -> None:
    """Reorder a repeating history so that it runs from its highest point to the same."""
    top = 0
    for index in range(count):
        top = index if points[index] > points[top] else top
    for index in range(count + 1):
        reordered[index] = points[top + index - count if top + index >= count else top + index]


@inner
def count_cycles(
    signal: Pointer, samples: int, repeats: bool, points: Pointer, amplitudes: Pointer, means: Pointer, counts: Pointer
) -> int:
    """Returns the number of cycles. The four outputs have room for `samples + SPARE`; `counts` may be `signal`."""
    left, cycles = find_reversals(signal, samples, points), 0
    while left > 32:
        between, first = _sweep(points, left, counts, shift(amplitudes, cycles), shift(means, cycles))
        left, second = _sweep(counts, between, points, shift(amplitudes, cycles + first), shift(means, cycles + first))
        cycles += first + second
        if 32 * second < left:
            break
    if repeats:
        _close_on_itself(points, left, counts)
        left = find_reversals(counts, left + 1, points)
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
    cycles = _count(np.require(signal, np.float64, ["C", "W"]), repeats, work) if len(signal) else 0
    return work[1, :cycles], work[2, :cycles], work[3, :cycles]
