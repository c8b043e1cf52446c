"""Nodes and elements, laid out as VTK lays them out."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from fepost.arrays import Floats, Ints

if TYPE_CHECKING:
    import pyvista


def _no_entries() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Element `i` has the points `connectivity[offsets[i]:offsets[i + 1]]`, in VTK's node order.

    A stress table has no elements, and NaN for its points where it has no coordinates either.
    Where numbers repeat across Abaqus instances, `node_instances` indexes `instance_names` for each node.
    """

    points: Floats
    node_ids: Ints
    cell_types: Ints = field(default_factory=_no_entries)
    offsets: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    connectivity: Ints = field(default_factory=_no_entries)
    element_ids: Ints = field(default_factory=_no_entries)
    node_instances: Ints | None = None
    instance_names: tuple[str, ...] = ()

    @property
    def node_count(self) -> int:
        return len(self.node_ids)

    @property
    def element_count(self) -> int:
        return len(self.cell_types)

    @property
    def has_coordinates(self) -> bool:
        return bool(np.isfinite(self.points).all())

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The grid with `node_id` as point data. Without elements, each node is a vertex."""
        import pyvista

        if self.element_count:
            cells = np.insert(self.connectivity.astype(np.int64), self.offsets[:-1], np.diff(self.offsets))
            cell_types = self.cell_types.astype(np.uint8)
        else:
            cells = np.column_stack([np.ones(self.node_count, np.int64), np.arange(self.node_count)]).ravel()
            cell_types = np.full(self.node_count, pyvista.CellType.VERTEX, np.uint8)
        grid = pyvista.UnstructuredGrid(cells, cell_types, np.nan_to_num(self.points.astype(np.float64)))
        grid.point_data["node_id"] = self.node_ids
        return grid
