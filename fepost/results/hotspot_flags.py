"""Reasons to doubt a hot spot."""

from dataclasses import dataclass

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.model.mesh import Mesh
from fepost.results.peaks import has_connectivity

SINGULAR = "singularity or coarse mesh"
BESIDE_EXCLUDED = "beside an excluded set"
NO_MESH = "no mesh"

_LARGEST_JUMP = 0.15
_LARGEST_FALL = 0.30


@dataclass(frozen=True, eq=False)
class Flagger:
    """`level` is the fatigue index per node, NaN where there is none."""

    mesh: Mesh
    level: Floats
    excluded: Bools | None
    jump: Floats | None

    def flag(self, node: int) -> str:
        mesh = self.mesh
        if not has_connectivity(mesh):
            return "" if np.isfinite(mesh.points[node]).all() else NO_MESH
        elements = np.unique(np.searchsorted(mesh.offsets, np.flatnonzero(mesh.connectivity == node), "right") - 1)
        around = np.setdiff1d(mesh.connectivity[mesh.slots_of(elements)], [node])
        around = around[~np.isnan(self.level[around])]
        if self.excluded is not None and (self.level[around[self.excluded[around]]] > self.level[node]).any():
            return BESIDE_EXCLUDED
        if self.jump is not None and self.jump[node] > _LARGEST_JUMP:
            return SINGULAR
        if len(around) and self.level[around].mean() < (1 - _LARGEST_FALL) * self.level[node]:
            return SINGULAR
        return ""
