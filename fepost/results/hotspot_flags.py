"""Reasons to doubt a hot spot."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.model.faces import outer_faces
from fepost.model.mesh import Mesh
from fepost.model.patches import surface_patches
from fepost.model.surface import bulk_and_shells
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
        if not has_connectivity(self.mesh):
            return "" if np.isfinite(self.mesh.points[node]).all() else NO_MESH
        near = np.unique(self.mesh.connectivity[self.mesh.slots_of(self._elements_at(np.array([node])))])
        around = near[(near != node) & ~np.isnan(self.level[near])]
        if self.excluded is not None and (self.level[around[self.excluded[around]]] > self.level[node]).any():
            return BESIDE_EXCLUDED
        jumps = self.jump is not None and self.jump[node] > _LARGEST_JUMP
        falls = len(around) and self.level[around].mean() < (1 - _LARGEST_FALL) * self.level[node]
        return SINGULAR if jumps or falls or self._on_sharp_inner_corner(near) else ""

    @cached_property
    def _bulk(self) -> Ints:
        return bulk_and_shells(self.mesh)[0]

    def _elements_at(self, nodes: Ints) -> Ints:
        chosen = np.zeros(self.mesh.node_count, bool)
        chosen[nodes] = True
        return np.unique(
            np.searchsorted(self.mesh.offsets, np.flatnonzero(chosen[self.mesh.connectivity]), "right") - 1
        )

    def _on_sharp_inner_corner(self, nodes: Ints) -> bool:
        """Elastic stress is infinite there, though averaging often hides that and moves the peak a node aside."""
        elements = self._elements_at(nodes)
        patches = surface_patches(self.mesh.points, outer_faces(self.mesh, elements[np.isin(elements, self._bulk)]))
        # At these nodes all elements are present, so the faces that remain are the part's own.
        return len(patches.select(np.isin(patches.node, nodes)).reentrant_pairs()[0]) > 0
