"""Stresses that the solver has averaged at the nodes, in a file that may also hold them by element."""

from collections.abc import Iterator

import numpy as np

from fepost.arrays import Floats
from fepost.model.averaging import ElementBlock, ElementNodalStress
from fepost.model.mesh import Mesh

_ELEMENTS_AT_ONCE = 50_000


class SolverAverages(ElementNodalStress):
    """For blocks in which all elements round a node repeat the same average."""

    def jump(self, case: int, stress: Floats | None) -> None:  # type: ignore[override]
        """Averages do not tell how far their elements differed."""


def blocks_of_averages(mesh: Mesh, stress: Floats) -> Iterator[ElementBlock]:
    """Hands each element the rows of `stress` (nodes, 6) at its nodes."""
    sizes = np.diff(mesh.offsets)
    for size in np.unique(sizes):
        elements = np.flatnonzero(sizes == size)
        for start in range(0, len(elements), _ELEMENTS_AT_ONCE):
            some = elements[start : start + _ELEMENTS_AT_ONCE]
            yield ElementBlock(some, stress[mesh.connectivity[mesh.offsets[some][:, None] + np.arange(size)]])
