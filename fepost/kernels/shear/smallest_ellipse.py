"""The enclosing ellipse with the smallest sqrt(major^2 + minor^2) (Zouain, Mamiya and Comes, 2006).

The smallest *area* is not used: it jumps by sqrt(2) when a straight path gains any width. By duality the amplitude is
the largest trace of sqrt(covariance) over all weightings of the vertices, found by moving weight between two at a time.
"""

import math

from fepost.kernels.compiling import inline, inner
from fepost.kernels.lanes import WIDTH, Lanes
from fepost.kernels.memory import Pointer, load, shift

Moments = tuple[float, float, float]  # xx, yy, xy about the mean

_FLOOR = 1e-12  # of the trace, added to both variances, so that a straight path has an inverse


@inline
def _metric(moments: Moments) -> tuple[float, Moments]:
    """The trace of sqrt(covariance), and the inverse of sqrt(covariance)."""
    floor = _FLOOR * (moments[0] + moments[1]) + 1e-60
    xx, yy, xy = moments[0] + floor, moments[1] + floor, moments[2]
    area = math.sqrt(max(xx * yy - xy * xy, floor * floor))
    trace = math.sqrt(xx + yy + 2.0 * area)
    scale = 1.0 / (area * trace)
    return trace, ((yy + area) * scale, (xx + area) * scale, -xy * scale)


@inline
def _reach(inverse: Moments, x: float, y: float) -> float:
    return inverse[0] * x * x + inverse[1] * y * y + 2.0 * inverse[2] * x * y


@inline
def _moved(moments: Moments, ax: float, ay: float, bx: float, by: float, weight: float) -> Moments:
    """After moving weight from b to a, both measured from the mean."""
    dx, dy = weight * (ax - bx), weight * (ay - by)
    xx, yy = weight * (ax * ax - bx * bx) - dx * dx, weight * (ay * ay - by * by) - dy * dy
    return moments[0] + xx, moments[1] + yy, moments[2] + weight * (ax * ay - bx * by) - dx * dy


@inline
def _best_move(moments: Moments, ax: float, ay: float, bx: float, by: float, most: float) -> float:
    low, high, weight = 0.0, most, most
    for _ in range(14):
        inverse = _metric(_moved(moments, ax, ay, bx, by, weight))[1]
        dx, dy = weight * (ax - bx), weight * (ay - by)
        if _reach(inverse, ax - dx, ay - dy) < _reach(inverse, bx - dx, by - dy):
            high = weight
        elif weight == most:
            break
        else:
            low = weight
        weight = 0.5 * (low + high) if low else 0.125 * high
    return weight


@inner
def _enclose(x: Pointer, y: Pointer, weights: Pointer, vertices: int) -> tuple[float, float, float]:
    mean_x, mean_y, moments, trace = x[0], y[0], (0.0, 0.0, 0.0), 0.0
    for _ in range(2000):
        trace, inverse = _metric(moments)
        farthest, nearest, most, least = 0, 0, 0.0, math.inf
        for vertex in range(vertices):
            reach = _reach(inverse, x[vertex] - mean_x, y[vertex] - mean_y)
            if reach > most:
                farthest, most = vertex, reach
            if reach < least and weights[vertex] > 0.0:
                nearest, least = vertex, reach
        if most <= trace * (1.0 + 1e-4):
            break
        ax, ay, bx, by = x[farthest] - mean_x, y[farthest] - mean_y, x[nearest] - mean_x, y[nearest] - mean_y
        weight = _best_move(moments, ax, ay, bx, by, weights[nearest])
        moments = _moved(moments, ax, ay, bx, by, weight)
        mean_x, mean_y = mean_x + weight * (ax - bx), mean_y + weight * (ay - by)
        weights[farthest] += weight
        weights[nearest] -= weight
    return trace, mean_x, mean_y


@inline
def smallest_ellipse(points: Pointer, vertices: int, last: Pointer, spare: Pointer) -> tuple[Lanes, Lanes, Lanes]:
    x, y, weights = spare, shift(spare, vertices), shift(spare, 2 * vertices)
    for at in range(WIDTH):
        for vertex in range(vertices):
            x[vertex], y[vertex] = points[2 * WIDTH * vertex + at], points[2 * WIDTH * vertex + WIDTH + at]
            weights[vertex] = 0.0 if vertex else 1.0
        last[at], last[WIDTH + at], last[2 * WIDTH + at] = _enclose(x, y, weights, vertices)
    return load(last, 0), load(last, WIDTH), load(last, 2 * WIDTH)
