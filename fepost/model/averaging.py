"""Stresses that a file holds at each element's own nodes, averaged to sites."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.model.elements import SHAPES
from fepost.model.mesh import Mesh, repeats_in_rows
from fepost.model.site_layout import lay_out_sites
from fepost.model.sites import Side, Sites
from fepost.model.tensors import von_mises

_ELEMENTS_AT_ONCE = 8192


@dataclass(frozen=True)
class ElementBlock:
    """`stress` (elements, k, 6), in global axes, at the first k nodes of some elements: their corners, or all nodes.

    `elements` are indices into the mesh. A row of NaN is no value. Shells give one block for each `side`; a membrane
    that is marked as a shell may give one block of Side.SOLID, which then holds for both sides.
    """

    elements: Ints
    stress: Floats
    side: Side = Side.SOLID


class ElementNodalStress:
    """The plain mean over the elements of a site, as solvers take it. A node repeated in an element counts once.

    `read_case(index)` yields the blocks of a case. Per element, `materials` is the FE material's number, or negative
    for an element that never has stress, and `shells` marks those with a top and a bottom. Nothing is averaged across
    materials, across `sections` (shell thicknesses), between shells and solids, or across a fold in a shell.
    A midside node that is given no value takes the mean of its corners.
    """

    def __init__(
        self,
        mesh: Mesh,
        read_case: Callable[[int], Iterable[ElementBlock]],
        materials: Ints | None = None,
        shells: Bools | None = None,
        sections: Ints | None = None,
    ) -> None:
        self._mesh, self.read_case = mesh, read_case
        zeros = np.zeros(mesh.element_count, np.int32)
        self.materials = zeros if materials is None else materials
        self._shells = zeros.astype(bool) if shells is None else shells
        self._sections = zeros if sections is None else sections

    @cached_property
    def _layout(self) -> tuple[Sites, Ints]:
        return lay_out_sites(self._mesh, self.materials, self._shells, self._sections)

    @property
    def sites(self) -> Sites:
        return self._layout[0]

    def with_cases(self, read_case: Callable[[int], Iterable[ElementBlock]]) -> "ElementNodalStress":
        """Other stresses on the same elements, materials and sites."""
        return ElementNodalStress(self._mesh, read_case, self.materials, self._shells, self._sections)

    def stress(self, case: int) -> Floats:
        sums, counts = np.zeros((len(self.sites), 6)), np.zeros(len(self.sites))
        pairs = sums.view(np.complex128)  # adds two components in each pass over the sites
        with np.errstate(invalid="ignore", over="ignore"):
            for sites, values in self._contributions(case):
                np.add.at(counts, sites, 1.0)
                for column, pair in enumerate(np.ascontiguousarray(values, np.float64).view(np.complex128).T):
                    np.add.at(pairs[:, column], sites, pair)
            sums /= counts[:, None]
            self._fill_midsides(sums, counts == 0)
        return sums

    def jump(self, case: int, stress: Floats | None) -> Floats:
        mean = self.stress(case) if stress is None else stress
        largest = np.full(len(self.sites), -1.0)
        with np.errstate(invalid="ignore", over="ignore"):
            for sites, values in self._contributions(case):
                np.maximum.at(largest, sites, von_mises(values - mean[sites]))
        missing = largest < 0
        largest[missing] = np.nan
        self._fill_midsides(largest, missing)
        return largest

    def sites_of_elements(self, elements: Ints) -> Bools:
        sites = self._layout[1][self._mesh.slots_of(elements)]
        chosen = np.zeros(len(self.sites), bool)
        chosen[sites[sites >= 0]] = True
        chosen[1:] |= chosen[:-1] & (self.sites.side[1:] == Side.BOTTOM)
        return chosen

    def _contributions(self, case: int) -> Iterator[tuple[Ints, Floats]]:
        """Sites (n,) and the values (n, 6) that elements give them."""
        for block in self.read_case(case):
            for start in range(0, len(block.elements), _ELEMENTS_AT_ONCE):
                elements = block.elements[start : start + _ELEMENTS_AT_ONCE]
                values = block.stress[start : start + _ELEMENTS_AT_ONCE]
                sites = self._layout[1][self._mesh.offsets[elements][:, None] + np.arange(values.shape[1])]
                counted = (sites >= 0) & ~repeats_in_rows(sites) & ~np.isnan(values[..., 0])
                shells = self._shells[elements][:, None]
                if block.side != Side.BOTTOM:
                    yield _picked(sites, values, counted)
                if block.side != Side.TOP and shells.any():
                    yield _picked(sites + 1, values, counted & shells)

    @cached_property
    def _midsides(self) -> list[tuple[Ints, Ints]]:
        """Groups of midside sites (n,) with the sites of their corners (parents, n)."""
        slot_sites, groups = self._layout[1], []
        seen = np.zeros(len(self.sites), bool)
        for cell_type in np.flatnonzero(np.bincount(self._mesh.cell_types)):
            shape = SHAPES.get(int(cell_type))
            if shape is None or not shape.midside_parents:
                continue
            first = self._mesh.offsets[:-1][(self._mesh.cell_types == cell_type) & (self.materials >= 0)]
            for place, parents in enumerate(shape.midside_parents, shape.corner_count):
                sites = slot_sites[first + place]
                new = np.flatnonzero(~seen[sites])
                sites, corners = sites[new], slot_sites[first[new] + np.array(parents)[:, None]]
                seen[sites] = True
                tops = self.sites.side[sites] == Side.TOP
                groups += [(sites, corners), (sites[tops] + 1, corners[:, tops] + 1)]
        return groups

    def _fill_midsides(self, values: Floats, missing: Bools) -> None:
        for sites, corners in self._midsides:
            for start in range(0, len(sites), _ELEMENTS_AT_ONCE):
                empty = start + np.flatnonzero(missing[sites[start : start + _ELEMENTS_AT_ONCE]])
                total = reduce(np.add, (values.take(corner[empty], axis=0) for corner in corners))
                values[sites[empty]] = total / len(corners)


def _picked(sites: Ints, values: Floats, mask: Bools) -> tuple[Ints, Floats]:
    return (sites.ravel(), values.reshape(-1, 6)) if mask.all() else (sites[mask], values[mask])
