"""Turns Abaqus's rows of stress into global tensors at the nodes of each element."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.model.averaging import ElementBlock
from fepost.model.extrapolation import extrapolation_matrix
from fepost.model.sites import Side
from fepost.model.tensors import rotate
from fepost.readers.abaqus.element_types import ElementType
from fepost.readers.abaqus.local_axes import local_axes
from fepost.readers.abaqus.samples import Position, Samples, joined
from fepost.readers.abaqus.structure import Structure

_ELEMENTS_AT_ONCE = 20_000
_MOST_INTEGRATION_POINTS = 27


def element_blocks(path: Path, structure: Structure, samples: Sequence[Samples]) -> Iterator[ElementBlock]:
    """One case. Each side of each element takes its values from the best position that has it."""
    for side in Side:
        served = np.zeros(structure.mesh.element_count, bool)
        for position in Position:
            parts = [part for part in samples if (part.side, part.position) == (side, position) and len(part.places)]
            if parts and position is Position.NODAL:
                parts = _spread_averages(structure, parts)
            if not parts:
                continue
            rows = joined(parts)
            fresh = ~served[rows.elements]
            served[rows.elements] = True
            type_of_row = structure.type_of[rows.elements]
            for number, kind in enumerate(structure.types):
                chosen = np.flatnonzero(fresh & (type_of_row == number))
                if len(chosen):
                    yield from _blocks_of_type(path, structure, kind, rows, chosen)


def _blocks_of_type(
    path: Path, structure: Structure, kind: ElementType, samples: Samples, rows: Ints
) -> Iterator[ElementBlock]:
    columns, natural = _output_points(path, structure, kind, samples, rows)
    elements, owner = _distinct(samples.elements[rows], structure.mesh.element_count)
    table = np.full((len(elements), len(natural)), -1, np.int64)
    table[owner, columns] = rows
    at_nodes = samples.position is Position.ELEMENT_NODAL
    if not at_nodes and table.min() < 0:
        element, point = np.argwhere(table < 0)[0]
        raise InputError(
            f"{path}: element {structure.mesh.element_ids[elements[element]]} lacks the stress at integration point "
            f"{point + 1}. Check that the file is whole, or write it again."
        )
    to_nodes = None if at_nodes else extrapolation_matrix(kind.shape.cell_type, natural)
    for start in range(0, len(elements), _ELEMENTS_AT_ONCE):
        some, picks = elements[start : start + _ELEMENTS_AT_ONCE], table[start : start + _ELEMENTS_AT_ONCE]
        stress = samples.stress[picks].astype(np.float64)
        stress[picks < 0] = np.nan
        local = np.flatnonzero((~samples.is_global[picks] & (picks >= 0)).any(axis=1))
        with np.errstate(invalid="ignore", over="ignore"):
            axes = local_axes(structure, kind, some[local], natural, at_nodes) if len(local) else None
            if axes is not None:
                stress[local] = rotate(stress[local], np.swapaxes(axes, -1, -2))
            at_element_nodes = stress if to_nodes is None else to_nodes @ stress
        yield ElementBlock(some, at_element_nodes, samples.side if kind.has_sides else Side.SOLID)


def _output_points(
    path: Path, structure: Structure, kind: ElementType, samples: Samples, rows: Ints
) -> tuple[Ints, Floats]:
    """Which of its element's output points each row is, and the natural coordinates of those points."""
    mesh, places = structure.mesh, samples.places[rows]
    if samples.position is Position.CENTROID:
        return np.zeros(len(rows), np.int64), kind.shape.natural_centre[None]
    if samples.position is Position.INTEGRATION_POINT:
        count = int(places.max())
        natural = kind.integration_points(count) if places.min() > 0 and count <= _MOST_INTEGRATION_POINTS else None
        if natural is None:
            raise InputError(
                f"{path} gives {kind.name} elements {count} integration points, and fepost knows no such rule. If the "
                "file is whole, write the stresses at the element nodes: *EL FILE, POSITION=NODES, or position "
                "Element Nodal in a report."
            )
        return places - 1, natural
    first, columns = mesh.offsets[samples.elements[rows]], np.full(len(rows), -1, np.int8)
    for column in reversed(range(kind.shape.node_count)):
        columns[mesh.connectivity[first + column] == places] = column
    if columns.min() < 0:
        row = rows[np.argmin(columns)]
        raise InputError(
            f"{path} gives element {mesh.element_ids[samples.elements[row]]} a stress at node "
            f"{mesh.node_ids[samples.places[row]]}, which is none of its nodes in {structure.path}. "
            "The results and the mesh must come from the same job."
        )
    return columns, kind.shape.natural_nodes


def _distinct(indices: Ints, count: int) -> tuple[Ints, Ints]:
    """As np.unique with return_inverse, without the sort."""
    present = np.zeros(count, bool)
    present[indices] = True
    return np.flatnonzero(present), (np.cumsum(present) - 1)[indices]


def _spread_averages(structure: Structure, regions: Sequence[Samples]) -> list[Samples]:
    """Gives each region's averages to its own elements, which keeps materials apart and supplies the shells' axes.

    An element belongs to the smallest region that lists all its corners. Nodes that complete no element, as in a
    report of the surface alone, go to all elements round them.
    """
    mesh = structure.mesh
    corners = np.array([kind.shape.corner_count for kind in structure.types])[structure.type_of]
    taken = np.zeros(mesh.element_count, bool)
    placed = np.zeros(mesh.node_count, bool)
    spread = []
    for whole_elements_only in (True, False):
        for region in sorted(regions, key=lambda region: len(region.places)):
            usable = np.flatnonzero(
                np.ones(len(region.places), bool) if whole_elements_only else ~placed[region.places]
            )
            candidates = region.elements[~taken[region.elements]]
            if not len(usable) or not len(candidates):
                continue
            row_of_node = np.full(mesh.node_count, -1, np.int64)
            row_of_node[region.places[usable]] = usable
            slots = mesh.slots_of(candidates)
            owners = np.repeat(candidates, np.diff(mesh.offsets)[candidates])
            rows = row_of_node[mesh.connectivity[slots]]
            chosen: Bools = rows >= 0
            if whole_elements_only:
                lacking = np.zeros(mesh.element_count, bool)
                lacking[owners[~chosen & (slots - mesh.offsets[owners] < corners[owners])]] = True
                chosen &= ~lacking[owners]
                taken[owners[chosen]] = True
            listed = region.rows(rows[chosen])
            placed[listed.places] = True
            spread.append(
                Samples(
                    Position.ELEMENT_NODAL, owners[chosen], listed.places, listed.stress, listed.is_global, region.side
                )
            )
    return spread
