"""The stress records of a .fil: each follows a header that says where it belongs, and may have local directions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.model.tensors import rotate
from fepost.readers.abaqus import fil_decoding as fil
from fepost.readers.abaqus.element_types import element_type
from fepost.readers.abaqus.fil_records import Records
from fepost.readers.abaqus.orientation import axes_about
from fepost.readers.abaqus.samples import Position, Samples, by_region, by_side, shell_section_points
from fepost.readers.abaqus.structure import Structure
from fepost.readers.limits import damaged

_POSITIONS = {0: Position.INTEGRATION_POINT, 1: Position.CENTROID, 2: Position.ELEMENT_NODAL, 4: Position.NODAL}
_REBAR, _WHOLE_ELEMENT = 3, 5
_SHEAR_COLUMNS = (3, 5, 4)  # Abaqus's 12, 13, 23


@dataclass(frozen=True)
class Rows:
    """`labels` are elements, or nodes for averages. `requests` index the increment's list of requests."""

    labels: Ints
    places: Ints
    section_points: Ints
    locations: Ints
    requests: Ints
    stress: Floats
    is_global: Bools


def read_rows(batches: Iterable[Records]) -> tuple[Rows, list[str]]:
    """The rows of one increment, and the element type that each of its output requests is for."""
    requests, parts = [""], []
    for records in batches:
        parts.append(_rows_of_batch(records, len(requests) - 1))
        for at in records.having(fil.REQUEST):
            requests.append(records.text(at, 2, 1) if records.sizes[at] > 2 else "")
    return Rows(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Rows))), requests


def _rows_of_batch(records: Records, first_request: int) -> Rows:
    stresses, headers = records.having(fil.STRESS), records.having(fil.HEADER)
    owners = np.searchsorted(headers, stresses) - 1
    if np.any(np.diff(owners, prepend=-1) < 1):
        raise damaged(records.path, "a stress record has no header of its own")
    labels, places, section_points, locations, _, direct, shear = records.integers(headers[owners], np.arange(7)).T
    if not np.isin(locations, [*_POSITIONS, _REBAR, _WHOLE_ELEMENT]).all():
        raise damaged(records.path, "an element header names no known position")
    stress = _tensors(records, stresses, direct, shear)

    directions = records.having(fil.DIRECTIONS)
    direction_of_header = np.full(len(headers) + 1, -1)
    direction_of_header[np.searchsorted(headers, directions) - 1] = directions
    direction_of_row = direction_of_header[owners]
    is_global = direction_of_row >= 0
    is_global[is_global] = records.sizes[direction_of_row[is_global]] >= 6
    if is_global.any():
        first, second = np.split(records.reals(direction_of_row[is_global], np.arange(6)), 2, axis=1)
        with np.errstate(invalid="ignore", over="ignore"):
            axes = axes_about(np.cross(first, second), first)
            stress[is_global] = rotate(stress[is_global], np.swapaxes(axes, 1, 2))
    if not (np.abs(stress) < 1e100).all():
        raise damaged(records.path, "a stress or its directions are no usable numbers")
    requests = first_request + np.searchsorted(records.having(fil.REQUEST), stresses)
    return Rows(labels, places, section_points, locations, requests.astype(np.int32), stress, is_global)


def _tensors(records: Records, stresses: Ints, direct: Ints, shear: Ints) -> Floats:
    sizes = records.sizes[stresses]
    if np.any((sizes > 0) & (sizes == 2 * (direct + shear))):
        raise InputError(
            f"{records.path} holds complex stresses, from a steady-state dynamic step. Solve static unit loads instead."
        )
    if np.any((sizes != direct + shear) | (direct < 0) | (direct > 3) | (shear < 0) | (shear > 3)):
        raise damaged(records.path, "a stress record does not have the components that its header announces")
    stress = np.zeros((len(stresses), 6))
    for index in range(3):
        rows = np.flatnonzero(direct > index)
        stress[rows, index] = records.reals(stresses[rows], index)
    for count in np.unique(direct):
        for index, column in enumerate(_SHEAR_COLUMNS):
            rows = np.flatnonzero((direct == count) & (shear > index))
            stress[rows, column] = records.reals(stresses[rows], count + index)
    return stress


def to_samples(structure: Structure, rows: Rows, requests: list[str]) -> Iterator[Samples]:
    for location, position in _POSITIONS.items():
        chosen = np.flatnonzero(rows.locations == location)
        if len(chosen) and position is Position.NODAL:
            for number in np.unique(rows.requests[chosen]):
                yield from _averages(structure, rows, chosen[rows.requests[chosen] == number], requests[number])
        elif len(chosen):
            yield from _element_rows(structure, rows, chosen, position)


def _element_rows(structure: Structure, rows: Rows, chosen: Ints, position: Position) -> list[Samples]:
    elements = structure.find_elements("", rows.labels[chosen])
    absent = rows.labels[chosen[elements < 0]]
    if len(unknown := absent[~structure.is_left_out("", absent)]):
        raise damaged(structure.path, f"it has a stress for element {unknown[0]}, which it does not define")
    chosen, elements = chosen[elements >= 0], elements[elements >= 0]
    places = _nodes(structure, rows.places[chosen]) if position is Position.ELEMENT_NODAL else rows.places[chosen]
    stress = rows.stress if len(chosen) == len(rows.stress) else rows.stress[chosen]
    samples = Samples(position, elements, places, stress, rows.is_global[chosen])
    return by_side(samples, shell_section_points(structure, elements, rows.section_points[chosen]))


def _averages(structure: Structure, rows: Rows, chosen: Ints, type_name: str) -> Iterator[Samples]:
    if type_name and element_type(type_name) is None:
        return
    of_type = structure.per_element([type_name in ("", kind.name) for kind in structure.types])
    nodes = _nodes(structure, rows.labels[chosen])
    samples = Samples(Position.NODAL, np.flatnonzero(of_type), nodes, rows.stress[chosen], rows.is_global[chosen])
    is_shell = any(kind.has_section_points and type_name in ("", kind.name) for kind in structure.types)
    for side in by_side(samples, rows.section_points[chosen] * is_shell):
        yield from by_region(side, structure.mesh.node_ids[side.places])


def _nodes(structure: Structure, labels: Ints) -> Ints:
    nodes = structure.find_nodes("", labels)
    if np.any(nodes < 0):
        raise damaged(structure.path, f"it has a stress at node {labels[nodes < 0][0]}, which it does not define")
    return nodes
