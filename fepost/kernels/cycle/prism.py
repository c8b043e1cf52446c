"""The largest box around a path in the five-dimensional space of deviators (Mamiya, Araujo and Castro, 2009).

With the touching vertices fixed, the best turn of two axes has a closed form. Turning and touching alternate, from
many orientations, eight at a time, since there are many local maxima.
"""

import math
from functools import cache

import numpy as np

from fepost.arrays import Array, Floats
from fepost.kernels.compiling import inline, inner, kernel
from fepost.kernels.lanes import WIDTH, Lanes, doubles, where
from fepost.kernels.maths import any_lane, largest, root
from fepost.kernels.memory import Pointer, gather, load, pointer, shift, stack, store

_AXIS = 5 * WIDTH
_FRAME = 5 * _AXIS
Five = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]


@cache
def starting_frames() -> Floats:
    """(groups, axes, components, lanes), always the same."""
    frames = np.linalg.qr(np.random.default_rng(5).normal(size=(256, 5, 5)))[0]
    frames[0] = np.eye(5)
    return np.ascontiguousarray(frames.reshape(-1, WIDTH, 5, 5).transpose(0, 2, 3, 1))


@inline
def _load_five(start: Pointer) -> Five:
    return load(start, 0), load(start, WIDTH), load(start, 2 * WIDTH), load(start, 3 * WIDTH), load(start, 4 * WIDTH)


@inline
def _dot_five(a: Five, b: Five) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4]


@inner
def _touch(points: Pointer, vertices: int, frame: Pointer, chords: Pointer) -> Lanes:
    """For each axis, the chord between the first and the last vertex along it. Returns the squared diagonal."""
    diagonal = doubles(0.0)
    for axis in range(0, _FRAME, _AXIS):
        direction = _load_five(shift(frame, axis))
        low, high, low_at, high_at = doubles(math.inf), doubles(-math.inf), doubles(0.0), doubles(0.0)
        for at in range(0, 5 * vertices, 5):
            along = _dot_five(direction, (points[at], points[at + 1], points[at + 2], points[at + 3], points[at + 4]))
            low_at, high_at = where(along < low, at, low_at), where(along > high, at, high_at)
            low, high = min(along, low), max(along, high)
        for part in range(5):
            column = shift(points, part)
            store(chords, axis + part * WIDTH, gather(column, high_at) - gather(column, low_at))
        diagonal += (high - low) * (high - low)
    return diagonal


@inner
def _turn(frame: Pointer, chords: Pointer) -> None:
    for i in range(0, _FRAME, _AXIS):
        for j in range(i + _AXIS, _FRAME, _AXIS):
            u, v = _load_five(shift(frame, i)), _load_five(shift(frame, j))
            first, second = _load_five(shift(chords, i)), _load_five(shift(chords, j))
            a, b, c, d = _dot_five(u, first), _dot_five(v, first), _dot_five(v, second), -_dot_five(u, second)
            x, y = a * a + c * c - b * b - d * d + 1e-100, 2.0 * (a * b + c * d)
            double_cosine = x / math.sqrt(x * x + y * y)
            cosine, sine = root(0.5 + 0.5 * double_cosine), math.copysign(root(0.5 - 0.5 * double_cosine), y)
            for part in range(5):
                store(frame, i + part * WIDTH, cosine * u[part] + sine * v[part])
                store(frame, j + part * WIDTH, cosine * v[part] - sine * u[part])


@kernel
def largest_prisms(paths: Array, starts: Array, amplitudes: Array) -> None:
    """`paths` is (sites, vertices, 5). The amplitude is half the box's diagonal."""
    frame, chords = stack(_FRAME), stack(_FRAME)
    vertices = paths.shape[1]
    for site in range(len(paths)):
        points, best = shift(pointer(paths), site * vertices * 5), 0.0
        for group in range(len(starts)):
            for at in range(0, _FRAME, WIDTH):
                store(frame, at, load(pointer(starts), group * _FRAME + at))
            diagonal = doubles(0.0)
            for _ in range(100):
                before, diagonal = diagonal, _touch(points, vertices, frame, chords)
                best = max(best, largest(diagonal))
                gain = diagonal - before
                if not any_lane((gain > 1e-6 * best) & (diagonal + 30.0 * gain > best)):
                    break
                _turn(frame, chords)
        amplitudes[site] = 0.5 * math.sqrt(best)
