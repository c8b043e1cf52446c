"""Solvers write wedges, pyramids, tetrahedra and triangles as bricks and quadrilaterals with repeated nodes."""

from collections.abc import Iterator

import numpy as np

from fepost.arrays import Ints
from fepost.model import elements as cell
from fepost.model.elements import SHAPES

# Groups of corners that coincide, the linear and the quadratic type that is left, and the nodes that it keeps.
_COLLAPSES = {
    cell.HEXAHEDRON: (
        (((2, 3), (4, 5, 6, 7)), cell.TETRA, cell.TETRA10, (0, 1, 2, 4, 8, 9, 11, 16, 17, 18)),
        (((4, 5, 6, 7),), cell.PYRAMID, cell.PYRAMID13, (0, 1, 2, 3, 4, 8, 9, 10, 11, 16, 17, 18, 19)),
        (((2, 3), (6, 7)), cell.WEDGE, cell.WEDGE15, (0, 1, 2, 4, 5, 6, 8, 9, 11, 12, 13, 15, 16, 17, 18)),
    ),
    cell.QUAD: ((((2, 3),), cell.TRIANGLE, cell.TRIANGLE6, (0, 1, 2, 4, 5, 7)),),
}


def true_shapes(cell_type: int, nodes: Ints) -> Iterator[tuple[int, Ints, Ints]]:
    """Splits elements (n, nodes) of one type by their true shape: its cell type, its rows, and the columns it keeps.

    Corners come first among the columns. A collapse of any other pattern stays what it was.
    """
    shape = SHAPES[cell_type]
    left = np.ones(len(nodes), bool)
    collapses = _COLLAPSES.get(shape.linear_type, ()) if cell_type not in (cell.QUAD9, cell.HEXAHEDRON27) else ()
    for groups, linear, quadratic, columns in collapses:
        collapsed = left.copy()
        for first, *others in groups:
            for other in others:
                collapsed &= nodes[:, first] == nodes[:, other]
        if collapsed.any():
            true_type = quadratic if shape.midside_parents else linear
            yield true_type, np.flatnonzero(collapsed), np.array(columns[: SHAPES[true_type].node_count])
            left &= ~collapsed
    if left.any():
        yield cell_type, np.flatnonzero(left), np.arange(shape.node_count)
