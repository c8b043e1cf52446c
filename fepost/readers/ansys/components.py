"""Named components of an .rst file: the Named Selections of Mechanical."""

import re

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.model.mesh import Mesh
from fepost.readers.ansys.headers import GeometryHeader
from fepost.readers.ansys.records import RecordFile
from fepost.readers.limits import damaged

_NODES, _ELEMENTS, _ASSEMBLIES = 1, 2, range(11, 16)
_NAME_WORDS = 8


def read_components(file: RecordFile, header: GeometryHeader, mesh: Mesh) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """The node sets and the element sets. One that holds only elements which are not read is left out."""
    node_sets: dict[str, Ints] = {}
    element_sets: dict[str, Ints] = {}
    assemblies = []
    order = np.argsort(mesh.element_ids, kind="stable")
    element_ids = mesh.element_ids[order]
    pointer = header.components
    for _ in range(header.component_count if pointer else 0):
        record = file.read(pointer, "a named component", 50_000_000, least=1 + _NAME_WORDS).astype(np.int64)
        pointer = file.after(pointer)
        kind, name, members = record[0], _name(record[1 : 1 + _NAME_WORDS]), record[1 + _NAME_WORDS :]
        if kind == _NODES:
            node_sets[name] = np.flatnonzero(listed(file, members, mesh.node_ids))
        elif kind == _ELEMENTS:
            element_sets[name] = np.sort(order[listed(file, members, element_ids)])
        elif kind in _ASSEMBLIES:
            parts = [_name(members[start : start + _NAME_WORDS]) for start in range(0, len(members), _NAME_WORDS)]
            assemblies.append((kind, name, parts))
    for _, name, parts in sorted(assemblies):  # the kind rises with the depth of nesting
        elements = [element_sets[part] for part in parts if part in element_sets]
        nodes = [node_sets[part] for part in parts if part in node_sets]
        if nodes:
            node_sets[name] = np.unique(np.concatenate([*nodes, *map(mesh.nodes_of, elements)]))
        elif elements:
            element_sets[name] = np.unique(np.concatenate(elements))
    return _filled(node_sets), _filled(element_sets)


def listed(file: RecordFile, members: Ints, sorted_numbers: Ints) -> Bools:
    """Which of `sorted_numbers` a packed list holds. In it, `5 -20` stands for 5 to 20."""
    members = members[members != 0].astype(np.int64)
    closes = members < 0
    first, last = members[~closes], members[~closes]
    if closes[:1].any() or (closes[1:] & closes[:-1]).any():
        raise damaged(file.path, "a range of numbers has no start")
    last[np.cumsum(~closes)[closes] - 1] = -members[closes]
    if (last < first).any():
        raise damaged(file.path, "a range of numbers runs backwards")
    size = len(sorted_numbers) + 1
    opened = np.bincount(np.searchsorted(sorted_numbers, first), minlength=size)
    closed = np.bincount(np.searchsorted(sorted_numbers, last, side="right"), minlength=size)
    return np.cumsum(opened - closed)[:-1] > 0


def _name(words: Ints) -> str:
    """Four letters a word, backwards. Some releases leave rubbish after the first blank."""
    return re.split(r"[\x00-\x20]", words.astype(">i4").tobytes().decode("latin-1"))[0]


def _filled(sets: dict[str, Ints]) -> dict[str, Ints]:
    return {name: members for name, members in sets.items() if name and len(members)}
