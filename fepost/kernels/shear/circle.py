"""The smallest circle around eight shear paths at once.

Each round finds the farthest vertex and rebuilds the circle from it and two of the three that held the last one
(Elzinga and Hearn, 1972). Neighbouring planes share their vertices, so each call starts from the last solution.
"""

import math

from fepost.kernels.compiling import inline
from fepost.kernels.lanes import WIDTH, Lanes, doubles, lane_numbers, where
from fepost.kernels.maths import any_lane
from fepost.kernels.memory import Pointer, epsilon, gather, load, shift, store

Point = tuple[Lanes, Lanes]
Circle = tuple[Lanes, Lanes, Lanes]  # squared radius, x, y


@inline
def vertex_at(points: Pointer, vertex: int) -> Point:
    return load(points, 2 * WIDTH * vertex), load(points, 2 * WIDTH * vertex + WIDTH)


@inline
def _vertices_at(points: Pointer, vertices: Lanes) -> Point:
    offsets = doubles(vertices) * (2 * WIDTH) + lane_numbers()
    return gather(points, offsets), gather(shift(points, WIDTH), offsets)


@inline
def _around_three(p: Point, q: Point, r: Point) -> Circle:
    ax, ay, bx, by = q[0] - p[0], q[1] - p[1], r[0] - p[0], r[1] - p[1]
    aa, bb, ab = ax * ax + ay * ay, bx * bx + by * by, ax * bx + ay * by
    scale = 0.5 / (ax * by - ay * bx)
    x, y = (aa * by - bb * ay) * scale, (bb * ax - aa * bx) * scale
    # With an obtuse angle, the side opposite is the diameter. The margin keeps slivers out of the division.
    margin = 1e-6 * min(aa, bb)
    at_p, at_q, at_r = ab <= margin, ab >= aa - margin, ab >= bb - margin
    x, y = where(at_p, 0.5 * (ax + bx), x), where(at_p, 0.5 * (ay + by), y)
    x, y = where(at_q, 0.5 * bx, x), where(at_q, 0.5 * by, y)
    x, y = where(at_r & (aa >= bb), 0.5 * ax, x), where(at_r & (aa >= bb), 0.5 * ay, y)
    from_q = (x - ax) * (x - ax) + (y - ay) * (y - ay)
    return max(x * x + y * y, from_q), p[0] + x, p[1] + y


@inline
def _farthest(points: Pointer, vertices: int, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """Two interleaved scans, as one would wait on its own last comparison."""
    even = odd = even_at = odd_at = at = x * 0.0
    for vertex in range(0, vertices, 2):
        ax, ay = vertex_at(points, vertex)
        bx, by = vertex_at(points, vertex + 1)
        a, b = (ax - x) * (ax - x) + (ay - y) * (ay - y), (bx - x) * (bx - x) + (by - y) * (by - y)
        even_at, odd_at = where(a > even, at, even_at), where(b > odd, at, odd_at)
        even, odd = max(a, even), max(b, odd)
        at += 2.0
    return max(even, odd), where(odd > even, odd_at + 1.0, even_at)


@inline
def smallest_circle(points: Pointer, vertices: int, last: Pointer, spare: Pointer) -> tuple[Lanes, Lanes, Lanes]:
    """Radius and centre. The number of vertices is even."""
    i, j, k = load(last, 0), load(last, WIDTH), load(last, 2 * WIDTH)
    p, q, r = _vertices_at(points, i), _vertices_at(points, j), _vertices_at(points, k)
    square, x, y = _around_three(p, q, r)
    slack = 32.0 * epsilon(points) + 1e-13  # how far outside, in squared radii, rounding may put a vertex
    for _ in range(50):
        reach, vertex = _farthest(points, vertices, x, y)
        outside = reach > square + slack * (square + 1e-4)
        if not any_lane(outside):
            break
        new = _vertices_at(points, vertex)
        a, b, c = _around_three(new, q, r), _around_three(new, p, r), _around_three(new, p, q)
        drop_p = outside & (a[0] >= max(b[0], c[0]))
        drop_q = outside & ~drop_p & (b[0] >= c[0])
        drop_r = outside & ~drop_p & ~drop_q
        square = where(outside, max(a[0], max(b[0], c[0])), square)
        x = where(drop_p, a[1], where(drop_q, b[1], where(drop_r, c[1], x)))
        y = where(drop_p, a[2], where(drop_q, b[2], where(drop_r, c[2], y)))
        i, p = where(drop_p, vertex, i), (where(drop_p, new[0], p[0]), where(drop_p, new[1], p[1]))
        j, q = where(drop_q, vertex, j), (where(drop_q, new[0], q[0]), where(drop_q, new[1], q[1]))
        k, r = where(drop_r, vertex, k), (where(drop_r, new[0], r[0]), where(drop_r, new[1], r[1]))
    store(last, 0, i)
    store(last, WIDTH, j)
    store(last, 2 * WIDTH, k)
    return math.sqrt(square), x, y
