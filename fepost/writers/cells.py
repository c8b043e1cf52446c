"""A mesh's elements type by type, for formats that list them so."""

from collections.abc import Iterator, Mapping

import numpy as np

from fepost.arrays import Ints
from fepost.model.elements import SHAPES
from fepost.model.mesh import Mesh


def reduced_cells(mesh: Mesh, simpler: Mapping[int, int]) -> Iterator[tuple[int, Ints, Ints]]:
    """Each cell type with its elements and their nodes. `simpler` stands in for the types that a format lacks."""
    for cell_type in np.unique(mesh.cell_types).tolist():
        written = simpler.get(cell_type, cell_type)
        if written in SHAPES:
            elements = np.flatnonzero(mesh.cell_types == cell_type)
            yield (
                written,
                elements,
                mesh.connectivity[mesh.offsets[elements, None] + np.arange(SHAPES[written].node_count)],
            )
