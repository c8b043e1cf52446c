"""From an element's integration points to its nodes."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats
from fepost.model import elements
from fepost.model.elements import SHAPES, Shape

Basis = Callable[[Floats], Floats]


@cache
def gauss_points(cell_type: int, count: int) -> Floats | None:
    """The natural coordinates (count, dimension) of the usual rule, or None where there is no such rule.

    The order is that of Abaqus and CalculiX: the first coordinate runs fastest, and point i of a triangle
    or tetrahedron is the one next to corner i.
    """
    shape = SHAPES[cell_type]
    if count == 1:
        return shape.natural_centre[None]
    if shape.linear_type in (elements.LINE, elements.QUAD, elements.HEXAHEDRON):
        for per_edge in (2, 3):
            if count == per_edge**shape.dimension:
                return np.array(list(product(_legendre(per_edge), repeat=shape.dimension)))[:, ::-1]
    elif shape.linear_type in (elements.TRIANGLE, elements.TETRA) and count == shape.corner_count:
        towards_corner = 1 / np.sqrt(count + 1)
        return shape.natural_centre + towards_corner * (shape.natural_nodes[:count] - shape.natural_centre)
    elif shape.linear_type == elements.WEDGE and count in (2, 6, 9):
        per_layer = 1 if count == 2 else 3
        layer = gauss_points(elements.TRIANGLE, per_layer)
        if layer is not None:
            return np.array([(*point, z) for z in _legendre(count // per_layer) for point in layer])
    return None


def extrapolation_matrix(cell_type: int, natural_points: ArrayLike) -> Floats:
    """(nodes, points): turns values at the given points of an element into values at all its nodes.

    The values are fitted with the richest of the element's bases that the points determine, as Abaqus does:
    quadratic through 27 points, trilinear through 8. A linear field on a straight-edged element is exact in
    every direction that the points span; along the others, as with one point, the fit is constant.
    """
    shape = SHAPES[cell_type]
    points = np.asarray(natural_points, float)
    for basis in _bases(shape):
        at_points = basis(points)
        if np.linalg.matrix_rank(at_points, rtol=1e-6) == at_points.shape[1]:
            return basis(shape.natural_nodes) @ np.linalg.pinv(at_points)
    centre = points.mean(axis=0)
    offsets = np.round(points - centre, 12)
    return 1 / len(points) + (shape.natural_nodes - centre) @ np.linalg.pinv(offsets, rtol=1e-6)


def _legendre(count: int) -> Floats:
    return np.polynomial.legendre.leggauss(count)[0]


def _bases(shape: Shape) -> Iterator[Basis]:
    """From the richest to the plainest."""
    yield shape.functions
    if shape.cell_type in elements.WITHOUT_FACE_NODES:
        yield SHAPES[elements.WITHOUT_FACE_NODES[shape.cell_type]].functions
    if shape.cell_type in (elements.WEDGE15, elements.WEDGE18):
        yield _wedge_with_quadratic_axis
    yield SHAPES[shape.linear_type].functions


def _wedge_with_quadratic_axis(natural: Floats) -> Floats:
    across = SHAPES[elements.TRIANGLE].functions(natural[:, :2])
    along = SHAPES[elements.LINE3].functions(natural[:, 2:])
    return (across[:, :, None] * along[:, None, :]).reshape(len(natural), -1)
