"""Other measures of eight shear paths at once. Each returns the amplitude and the centre."""

import math

import numpy as np

from fepost.kernels.compiling import inline
from fepost.kernels.lanes import Lanes, where
from fepost.kernels.memory import Pointer
from fepost.kernels.shear.circle import Point, vertex_at
from fepost.kernels.shear.measure import major_square

Measured = tuple[Lanes, Lanes, Lanes]

DIRECTIONS = 64  # over half a turn
_ANGLES = np.pi * np.arange(DIRECTIONS) / DIRECTIONS
_COSINES, _SINES = np.cos(_ANGLES), np.sin(_ANGLES)


@inline
def longest_chord(points: Pointer, vertices: int, last: Pointer, spare: Pointer) -> Measured:
    x, y = vertex_at(points, 0)
    longest, x, y = x * 0.0, x + x, y + y
    for first in range(vertices):
        ax, ay = vertex_at(points, first)
        for second in range(first):
            bx, by = vertex_at(points, second)
            square = (ax - bx) * (ax - bx) + (ay - by) * (ay - by)
            x, y = where(square > longest, ax + bx, x), where(square > longest, ay + by, y)
            longest = max(square, longest)
    return 0.5 * math.sqrt(longest), 0.5 * x, 0.5 * y


@inline
def _extent(points: Pointer, vertices: int, cosine: Lanes, sine: Lanes) -> tuple[Lanes, Lanes]:
    x, y = vertex_at(points, 0)
    low = high = cosine * x + sine * y
    for vertex in range(1, vertices):
        x, y = vertex_at(points, vertex)
        low, high = min(cosine * x + sine * y, low), max(cosine * x + sine * y, high)
    return low, high


@inline
def _widest_chord(points: Pointer, vertices: int, cosine: Lanes, sine: Lanes) -> Point:
    """From the first to the last vertex along a direction."""
    x0, y0 = x1, y1 = vertex_at(points, 0)
    for vertex in range(1, vertices):
        x, y = vertex_at(points, vertex)
        before, after = cosine * (x - x0) + sine * (y - y0) < 0.0, cosine * (x - x1) + sine * (y - y1) > 0.0
        x0, y0, x1, y1 = where(before, x, x0), where(before, y, y0), where(after, x, x1), where(after, y, y1)
    return x1 - x0, y1 - y0


@inline
def rectangular_hull(points: Pointer, vertices: int, last: Pointer, spare: Pointer) -> Measured:
    """Half the diagonal of the largest enclosing rectangle (Mamiya, Araujo and Castro, 2009)."""
    best = sine = vertex_at(points, 0)[0] * 0.0
    cosine = best + 1.0
    for turn in range(DIRECTIONS // 2):
        low, high = _extent(points, vertices, _COSINES[turn], _SINES[turn])
        left, right = _extent(points, vertices, -_SINES[turn], _COSINES[turn])
        square = (high - low) * (high - low) + (right - left) * (right - left)
        cosine, sine = where(square > best, _COSINES[turn], cosine), where(square > best, _SINES[turn], sine)
        best = max(square, best)
    # While the same four vertices touch, the best angle is the major axis of an ellipse.
    ax, ay = _widest_chord(points, vertices, cosine, sine)
    by, bx = _widest_chord(points, vertices, -sine, cosine)
    xx, yy, xy = ax * ax + bx * bx, ay * ay + by * by, ax * ay - bx * by
    square = major_square(xx, yy, xy)
    x, y = where(xx >= yy, square - yy, xy), where(xx >= yy, xy, square - xx)
    length = math.sqrt(x * x + y * y)
    turned = length > 1e-4 * square + 1e-15
    cosine, sine = where(turned, x / length, cosine), where(turned, y / length, sine)
    low, high = _extent(points, vertices, cosine, sine)
    left, right = _extent(points, vertices, -sine, cosine)
    along, across = 0.5 * (low + high), 0.5 * (left + right)
    diagonal = math.sqrt((high - low) * (high - low) + (right - left) * (right - left))
    return 0.5 * diagonal, along * cosine - across * sine, along * sine + across * cosine


@inline
def resolved_rms(points: Pointer, vertices: int, last: Pointer, spare: Pointer) -> Measured:
    """Papadopoulos's Ta, from the resolved shear in all directions. The centre is the path's Steiner point."""
    squares = x = y = vertex_at(points, 0)[0] * 0.0
    for turn in range(DIRECTIONS):
        low, high = _extent(points, vertices, _COSINES[turn], _SINES[turn])
        squares += (high - low) * (high - low)
        x, y = x + (low + high) * _COSINES[turn], y + (low + high) * _SINES[turn]
    return math.sqrt(squares * (0.5 / DIRECTIONS)), x / DIRECTIONS, y / DIRECTIONS
