"""The model data at the start of a .fil, and what the job's input file adds to it."""

from pathlib import Path

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.model.mesh import Mesh
from fepost.model.numbering import positions
from fepost.readers.abaqus import fil_decoding as fil
from fepost.readers.abaqus.fil_records import Records, as_text
from fepost.readers.abaqus.structure import ElementGroup, Instance, Structure
from fepost.readers.limits import damaged


def read_structure(path: Path, records: Records) -> Structure:
    nodes, groups = records.having(fil.NODE), _element_groups(records)
    if not len(nodes) or not groups:
        raise InputError(f"{path} holds no mesh at its start. Give the .fil of the job itself, as Abaqus wrote it.")
    points = np.zeros((len(nodes), 3))
    for axis in range(3):
        given = records.sizes[nodes] > axis + 1
        points[given, axis] = records.reals(nodes[given], axis + 1)
    structure = Structure(path, [Instance("", records.integers(nodes, 0), points, groups)])
    if all(kind.name.startswith(("CP", "CAX", "CGAX", "SAX", "T2D")) for kind in structure.types):
        structure.mesh.points[:, 2] = 0  # an axisymmetric shell's node goes on with its normal

    long_names = {str(records.integers(at, 0)): records.text(at, 1) for at in records.having(fil.LONG_NAME)}
    kinds = (
        (fil.NODE_SET, structure.node_sets, structure.find_nodes),
        (fil.ELEMENT_SET, structure.element_sets, structure.find_elements),
    )
    for key, sets, find in kinds:
        heads, labels, counts = _continued(records, key, key + 1, skip=1)
        for head, members in zip(heads, np.split(find("", labels), np.cumsum(counts)[:-1]), strict=False):
            name = long_names.get(records.text(head, 0, 1), records.text(head, 0, 1))
            if name.startswith("ASSEMBLY__") or "__PICKED" in name:
                name = f"_{name}"  # marks it as internal, as in an input file
            sets["", name] = np.union1d(sets.get(("", name), members[:0]), members[members >= 0])
    return structure


def _continued(records: Records, key: int, continuation: int, skip: int) -> tuple[Ints, Ints, Ints]:
    """The records with `key`, their integers after the first `skip`, continuations included, and the count of each."""
    chosen = np.flatnonzero((records.keys == key) | (records.keys == continuation))
    is_head = records.keys[chosen] == key
    if len(chosen) and not is_head[0]:
        raise damaged(records.path, f"a record with the key {continuation} continues nothing")
    counts = np.bincount(np.cumsum(is_head) - 1, np.maximum(records.sizes[chosen] - skip * is_head, 0))
    return chosen[is_head], records.integers_from(chosen, skip * is_head), counts.astype(np.int64)


def _element_groups(records: Records) -> list[ElementGroup]:
    heads, nodes, counts = _continued(records, fil.ELEMENT, fil.MORE_ELEMENT_NODES, skip=2)
    labels, type_words, first = records.integers(heads, 0), records.raw(heads, 1), np.cumsum(counts) - counts
    groups = []
    for word in type_words[np.sort(np.unique(type_words, return_index=True)[1])]:
        chosen = type_words == word
        columns = np.arange(counts[chosen].min())
        groups.append(ElementGroup(as_text(word), labels[chosen], nodes[first[chosen][:, None] + columns]))
    return groups


def adopt_sections(structure: Structure, source: Structure) -> None:
    """Takes materials, orientations and step names from the job's input file."""
    match = _matching_elements(structure.mesh, source.mesh)
    if match is None:
        raise InputError(
            f"{source.path} does not have the elements of {structure.path}. Give the input file of the same job."
        )
    structure.materials, structure.sections = source.materials[match], source.sections[match]
    structure.orientations, structure.orientation_of = source.orientations, source.orientation_of[match]
    structure.step_names = source.step_names


def _matching_elements(mesh: Mesh, other: Mesh) -> Ints | None:
    """By label if that fits. Abaqus renumbers an assembly in the .fil, so else by order, and last by position."""
    centres, other_centres = _centres(mesh), _centres(other)
    tolerance = 1e-3 * np.linalg.norm(np.ptp(mesh.points, axis=0)) / np.cbrt(mesh.element_count)

    def fits(match: Ints) -> bool:
        near = np.abs(other_centres[match] - centres).max() <= tolerance
        return bool(match.min() >= 0 and near and np.array_equal(other.cell_types[match], mesh.cell_types))

    if fits(by_label := positions(other.element_ids, mesh.element_ids)):
        return by_label
    if mesh.element_count == other.element_count and fits(in_order := np.arange(mesh.element_count)):
        return in_order
    from scipy.spatial import KDTree

    nearest = KDTree(other_centres).query(centres)[1]
    return nearest if fits(nearest) else None


def _centres(mesh: Mesh) -> Floats:
    sums = [np.add.reduceat(coordinate[mesh.connectivity], mesh.offsets[:-1]) for coordinate in mesh.points.T]
    return np.column_stack(sums) / np.diff(mesh.offsets)[:, None]
