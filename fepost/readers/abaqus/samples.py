"""Stresses as Abaqus lists them, one row for each output point: what .fil, .rpt and .odb have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.model.sites import Side
from fepost.readers.abaqus.structure import Structure


class Position(IntEnum):
    """Where output was written. An element with several takes the first."""

    ELEMENT_NODAL = 0
    INTEGRATION_POINT = 1
    NODAL = 2
    CENTROID = 3


@dataclass(frozen=True)
class Samples:
    """Rows of one position and side. `elements` are indices into the mesh.

    `places` holds a node, or the number of an integration point. NODAL rows are the averages over one region, and
    `elements` then lists the elements that the region may consist of. `stress` is in our component order: in global
    axes in the rows that `is_global` marks, and in the element's own axes in the others.
    """

    position: Position
    elements: Ints
    places: Ints
    stress: Floats
    is_global: Bools
    side: Side = Side.SOLID

    def rows(self, chosen: Bools | Ints) -> "Samples":
        elements = self.elements if self.position is Position.NODAL else self.elements[chosen]
        places, stress, is_global = self.places[chosen], self.stress[chosen], self.is_global[chosen]
        return replace(self, elements=elements, places=places, stress=stress, is_global=is_global)


def joined(parts: Sequence[Samples]) -> Samples:
    """Rows that share their position, which is not NODAL, and their side."""
    if len(parts) == 1:
        return parts[0]
    names = ("elements", "places", "stress", "is_global")
    elements, places, stress, is_global = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
    return replace(parts[0], elements=elements, places=places, stress=stress, is_global=is_global)


def shell_section_points(structure: Structure, elements: Ints, section_points: Ints) -> Ints:
    """The rows' section points, with 0 for elements that have only one."""
    of_shells = structure.per_element([kind.has_section_points for kind in structure.types])[elements]
    layered = elements[~of_shells & (section_points > 1)]
    if len(layered):
        raise InputError(
            f"{structure.path}: element {structure.mesh.element_ids[layered[0]]} is a layered solid, which fepost does "
            "not read. Write the stresses of an element set without such elements."
        )
    return section_points * of_shells


def by_side(samples: Samples, section_points: Ints) -> list[Samples]:
    """Splits rows by their section points (0 for none). A shell's lowest is its bottom and its highest its top.

    A single one is the bottom if it is number 1, and else the top.
    """
    layered = section_points > 0
    if not layered.any():
        return [samples]
    owners = samples.places if samples.position is Position.NODAL else samples.elements
    lowest, highest = np.full(owners.max() + 1, np.iinfo(np.int64).max), np.zeros(owners.max() + 1, np.int64)
    np.minimum.at(lowest, owners[layered], section_points[layered])
    np.maximum.at(highest, owners, section_points)
    top = (section_points == highest[owners]) & (section_points > 1)
    bottom = (section_points == lowest[owners]) & ~top
    masks = {Side.SOLID: ~layered, Side.TOP: top, Side.BOTTOM: bottom}
    return [replace(samples.rows(mask), side=side) for side, mask in masks.items() if mask.any()]


def by_region(samples: Samples, labels: Ints) -> list[Samples]:
    """Splits NODAL rows in which a node comes twice: Abaqus lists one region after the other, each in rising order."""
    if len(np.unique(labels)) == len(labels):
        return [samples]
    restarts = np.flatnonzero(np.diff(labels) <= 0) + 1
    return [samples.rows(rows) for rows in np.split(np.arange(len(labels)), restarts)]
