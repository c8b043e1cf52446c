"""Whether a mesh is fine enough for notch support."""

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.model.faces import element_blocks
from fepost.model.mesh import Mesh
from fepost.notch.gradient import element_gradients


def unresolved_depths(mesh: Mesh, level: Floats, watched: Bools, fall: float) -> Floats:
    """(nodes,): at watched nodes, how deep the elements are in which the stress falls by more than the fraction `fall`.

    Depth is measured the way that the stress falls. It is 0 where no element has such a fall.
    """
    depths = np.zeros(mesh.node_count)
    touching = np.logical_or.reduceat(watched[mesh.connectivity], mesh.offsets[:-1])
    for shape, cells in element_blocks(mesh, np.flatnonzero(touching)):
        cells = cells[level[cells].min(axis=1) < (1 - fall) * level[cells].max(axis=1)]
        if not len(cells):
            continue
        gradients = element_gradients(mesh.points, level, shape, cells, shape.natural_centre[None])
        slope = np.linalg.norm(gradients[:, 0], axis=1)
        along = np.ptp((mesh.points[cells] * gradients).sum(axis=-1), axis=1)
        highest = cells[np.arange(len(cells)), level[cells].argmax(axis=1)]
        np.maximum.at(depths, highest, np.divide(along, slope, out=np.zeros(len(cells)), where=slope > 0))
    return np.where(watched, depths, 0.0)
