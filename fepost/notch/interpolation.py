"""Nodal values at points inside a mesh, by its elements' shape functions."""

import numpy as np

from fepost.arrays import Floats
from fepost.model.mesh import Mesh

_TOLERANCE = 1e-5  # of the mesh's size: points on a cut lie on it only to the precision of the file's coordinates


class Interpolator:
    def __init__(self, mesh: Mesh, values: Floats) -> None:
        self._shape = values.shape[1:]
        self._grid = mesh.to_pyvista()
        self._grid.clear_data()
        self._grid.point_data["values"] = values.reshape(len(values), -1)
        self._tolerance = _TOLERANCE * self._grid.length

    def at(self, points: Floats) -> Floats:
        """(points, ...), NaN outside the mesh."""
        import pyvista

        if not len(points):
            return np.zeros((0, *self._shape))
        probed = pyvista.PolyData(points).sample(self._grid, tolerance=self._tolerance, mark_blank=False)
        values = np.array(probed.point_data["values"]).reshape(-1, *self._shape)
        values[probed.point_data["vtkValidPointMask"] == 0] = np.nan
        return values
