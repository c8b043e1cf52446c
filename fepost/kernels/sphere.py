"""Sets of plane normals. Opposite normals are the same plane, so half the sphere is enough."""

from functools import cache

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.kernels.lanes import WIDTH


def spiral(count: int) -> Floats:
    """Evenly spread normals on the upper hemisphere (a Fibonacci lattice)."""
    height = (np.arange(count) + 0.5) / count
    angle = np.arange(count) * np.pi * (3 - np.sqrt(5))
    radius = np.sqrt(1 - height**2)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])


def walking_order(normals: Floats) -> Ints:
    """Indices that make each lane step from a plane to a near one, block after block, for the sake of warm starts."""
    closeness = np.abs(normals @ normals.T)
    walk = [0]
    for _ in range(len(normals) - 1):
        closeness[:, walk[-1]] = -1
        walk.append(int(np.argmax(closeness[walk[-1]])))
    return np.array(walk).reshape(WIDTH, -1).T.ravel()


@cache
def starting_planes(count: int) -> Floats:
    normals = spiral(count)
    return normals[walking_order(normals)]


@cache
def quadrature() -> tuple[Floats, Floats]:
    """Normals and weights for means over all planes: half of Lebedev's rule of degree 53."""
    from scipy.integrate import lebedev_rule

    points, weights = lebedev_rule(53)
    half = np.flatnonzero(points.T @ [np.pi, np.e, np.sqrt(2)] > 0)
    half = np.resize(half, len(half) + -len(half) % WIDTH)
    half = half[walking_order(points.T[half])]
    shares = weights[half] / np.bincount(half)[half]
    return points.T[half], shares / shares.sum()
