"""The smallest ball around a path in the five-dimensional space of deviators.

An active-set method: add the farthest point, solve for the centre of the support as a weighted mean, and drop the
points whose weight would turn negative.
"""

import math

import numpy as np

from fepost.arrays import Array
from fepost.kernels.compiling import inner, kernel

_ROOM = 12
_LIFT = 1e-11  # gives each point a small dimension of its own, so that dependent points still have a centre


@inner
def _distance_square(points: Array, index: int, centre: Array) -> float:
    square = 0.0
    for axis in range(5):
        square += (points[index, axis] - centre[axis]) ** 2
    return square


@inner
def _circumcentre(points: Array, support: Array, size: int, system: Array, weights: Array) -> None:
    """Weights of the point, within the span of the support, that is equally far from all of it."""
    count, origin, lift = size - 1, support[size - 1], 0.0
    for i in range(count):
        for j in range(count):
            system[i, j] = 0.0
            for axis in range(5):
                base = points[origin, axis]
                system[i, j] += (points[support[i], axis] - base) * (points[support[j], axis] - base)
        weights[i] = 0.5 * system[i, i]
        lift = max(lift, _LIFT * system[i, i])
    for i in range(count):
        system[i, i] += lift
        for j in range(i + 1, count):
            factor = system[j, i] / system[i, i]
            weights[j] -= factor * weights[i]
            for k in range(i + 1, count):
                system[j, k] -= factor * system[i, k]
    weights[count] = 1.0
    for i in range(count - 1, -1, -1):
        for j in range(i + 1, count):
            weights[i] -= system[i, j] * weights[j]
        weights[i] /= system[i, i]
        weights[count] -= weights[i]


@inner
def _settle(points: Array, support: Array, size: int, system: Array, weights: Array, wanted: Array) -> int:
    """Move the weights towards the circumcentre's, dropping each point that runs out. Returns the support's size."""
    while True:
        _circumcentre(points, support, size, system, wanted)
        share, leaving = 1.0, -1
        for i in range(size):
            if wanted[i] < 0.0 and weights[i] / (weights[i] - wanted[i]) < share:
                share, leaving = weights[i] / (weights[i] - wanted[i]), i
        for i in range(size):
            weights[i] += share * (wanted[i] - weights[i])
        if leaving < 0:
            return size
        size -= 1
        support[leaving], weights[leaving] = support[size], weights[size]


@kernel
def smallest_balls(paths: Array, radii: Array, centres: Array) -> None:
    """`paths` is (sites, vertices, 5)."""
    support, system = np.zeros(_ROOM, np.int64), np.zeros((_ROOM, _ROOM))
    weights, wanted = np.zeros(_ROOM), np.zeros(_ROOM)
    for site in range(len(paths)):
        points, centre = paths[site], centres[site]
        size, support[0], weights[0], reach = 1, 0, 1.0, 0.0
        for _ in range(200):
            for axis in range(5):
                centre[axis] = points[support[0], axis]
                for i in range(1, size):
                    centre[axis] += weights[i] * (points[support[i], axis] - points[support[0], axis])
            farthest, reach = 0, 0.0
            for index in range(len(points)):
                square = _distance_square(points, index, centre)
                if square > reach:
                    farthest, reach = index, square
            if reach <= _distance_square(points, support[0], centre) * (1.0 + 1e-9) or size == _ROOM:
                break
            support[size], weights[size] = farthest, 0.0
            size = _settle(points, support, size + 1, system, weights, wanted)
        radii[site] = math.sqrt(reach)
