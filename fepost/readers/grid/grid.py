"""A file's points, cells and arrays, before any meaning is read into them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost.arrays import Array, Floats, Ints
from fepost.model import elements
from fepost.model.mesh import Mesh
from fepost.readers.limits import damaged

_PIXEL, _VOXEL = 8, 11
# Polygons and Lagrange cells, by type and node count, that are ordinary elements with the same node order.
_SAME_CELLS = {
    7: (elements.TRIANGLE, elements.QUAD),
    68: (elements.LINE, elements.LINE3),
    69: (elements.TRIANGLE, elements.TRIANGLE6, elements.TRIANGLE7),
    70: (elements.QUAD, elements.QUAD9),
    71: (elements.TETRA, elements.TETRA10),
    72: (elements.HEXAHEDRON, elements.HEXAHEDRON27),
    73: (elements.WEDGE, elements.WEDGE18),
}


@dataclass(frozen=True)
class Field:
    """`read()` gives (points or cells, width). `kind` is numpy's letter for the type of its values."""

    name: str
    on_cells: bool
    width: int
    kind: str
    read: Callable[[], Array]
    component_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Grid:
    path: Path
    points: Floats
    cell_types: Ints
    offsets: Ints
    connectivity: Ints
    fields: list[Field]
    notes: tuple[str, ...] = ()


def to_mesh(grid: Grid) -> tuple[Mesh, Ints]:
    """The checked mesh, numbered from 1, and which of the grid's cells it keeps: those of a known shape."""
    sizes, connectivity = np.diff(grid.offsets), grid.connectivity
    if not len(grid.points) or not np.isfinite(grid.points).all():
        raise damaged(grid.path, "it has no points, or one has no position")
    if len(sizes) != len(grid.cell_types) or (sizes < 0).any() or sizes.sum() != len(connectivity):
        raise damaged(grid.path, "its lists of cells and of cell types do not agree")
    if len(connectivity) and not 0 <= connectivity.min() <= connectivity.max() < len(grid.points):
        raise damaged(grid.path, "a cell uses a point that is not there")

    types = grid.cell_types.astype(np.uint8)
    present = np.flatnonzero(np.bincount(types))
    for general in set(_SAME_CELLS).intersection(present):
        for cell_type in _SAME_CELLS[general]:
            types[(types == general) & (sizes == elements.SHAPES[cell_type].node_count)] = cell_type
    for lattice, cell_type in ((_PIXEL, elements.QUAD), (_VOXEL, elements.HEXAHEDRON)):
        types[types == lattice] = cell_type
    expected = elements.node_counts(types)
    if ((expected >= 0) & (expected != sizes)).any():
        raise damaged(grid.path, "a cell does not have the number of points that its type calls for")
    if _PIXEL in present or _VOXEL in present:  # their points run row by row, not round each face
        connectivity = connectivity.copy()
        third = np.concatenate(
            [
                grid.offsets[:-1][grid.cell_types == kind] + place
                for kind, place in ((_PIXEL, 2), (_VOXEL, 2), (_VOXEL, 6))
            ]
        )
        connectivity[third], connectivity[third + 1] = connectivity[third + 1], connectivity[third]

    kept = np.flatnonzero(expected >= 0)
    if len(kept) < len(types):
        connectivity = connectivity[np.repeat(expected >= 0, sizes)]
    offsets = np.concatenate([[0], np.cumsum(sizes[kept])])
    return Mesh(grid.points, np.arange(1, len(grid.points) + 1), types[kept], offsets, connectivity, kept + 1), kept
