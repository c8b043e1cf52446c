"""CalculiX's element type numbers and node order, for reading and for writing .frd files."""

import numpy as np

from fepost.arrays import Ints
from fepost.model import elements

CELL_TYPES = {
    1: elements.HEXAHEDRON,
    2: elements.WEDGE,
    3: elements.TETRA,
    4: elements.HEXAHEDRON20,
    5: elements.WEDGE15,
    6: elements.TETRA10,
    7: elements.TRIANGLE,
    8: elements.TRIANGLE6,
    9: elements.QUAD,
    10: elements.QUAD8,
    11: elements.LINE,
    12: elements.LINE3,
    15: elements.PYRAMID,
    16: elements.PYRAMID13,
}


def node_order(cell_type: int) -> Ints:
    """An .frd file lists the midsides of the vertical edges before those of the top. The swap is its own inverse."""
    if cell_type == elements.HEXAHEDRON20:
        return np.r_[:12, 16:20, 12:16]
    if cell_type == elements.WEDGE15:
        return np.r_[:9, 12:15, 9:12]
    return np.arange(elements.SHAPES[cell_type].node_count)
