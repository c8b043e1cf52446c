"""The relative stress gradient, and Siebel and Stieler's support factor 1 + sqrt(rho * gradient)."""

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.model.elements import Shape
from fepost.model.faces import element_blocks, jacobians
from fepost.model.mesh import Mesh
from fepost.notch.interpolation import dual_basis

LARGEST_FACTOR = 3.0  # the relative gradient has no bound at a singularity or where the stress vanishes
_CELLS_AT_ONCE = 20_000


def support_factors(mesh: Mesh, level: Floats, support_length: float) -> Floats:
    """(nodes,), from the stress level at the nodes.

    The gradient is the steepest one. At a notch root that is along the inward normal, and on a face that cuts through
    the notch, as a plate's does through a hole, it is still the notch's.
    """
    sums, counts = np.zeros((mesh.node_count, 3)), np.zeros(mesh.node_count)
    for shape, block in element_blocks(mesh, np.arange(mesh.element_count)):
        for start in range(0, len(block), _CELLS_AT_ONCE):
            cells = block[start : start + _CELLS_AT_ONCE]
            gradients = element_gradients(mesh.points, level, shape, cells, shape.natural_nodes)
            sound = ~np.isnan(gradients[..., 0])
            nodes = cells[sound]
            np.add.at(counts, nodes, 1.0)
            for axis, component in enumerate(gradients[sound].T):
                np.add.at(sums[:, axis], nodes, component)
    slope, scale = np.linalg.norm(sums, axis=1), counts * level
    relative = np.divide(slope, scale, out=np.zeros(mesh.node_count), where=scale > 0)
    return np.minimum(1 + np.sqrt(support_length * relative), LARGEST_FACTOR)


def element_gradients(points: Floats, values: Floats, shape: Shape, cells: Ints, natural: Floats) -> Floats:
    """(cells, places, 3): the gradient of nodal values at some natural places; NaN where an element is degenerate."""
    duals, volume = dual_basis(jacobians(shape, natural, points[cells].astype(np.float64)))
    sound = np.abs(volume) > 1e-3 * np.abs(volume).max(axis=1, keepdims=True)
    slopes = np.tensordot(values[cells] - values[cells[:, :1]], shape.gradients(natural), (1, 2))
    return (slopes[..., None] * duals).sum(axis=-2) / np.where(sound, volume, np.nan)[..., None]
