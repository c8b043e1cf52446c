"""From the blocks of an .frd file to a model. Each STRESS block is a case."""

from collections import Counter
from pathlib import Path

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.model.frd_cells import CELL_TYPES, node_order
from fepost.model.mesh import Mesh
from fepost.model.model import Case, Model
from fepost.model.nodal import NodalStress
from fepost.model.numbering import positions
from fepost.model.tensors import component_columns
from fepost.readers.frd.records import NODE_COUNTS, element_records, nodal_values
from fepost.readers.frd.scan import FrdFile, ResultBlock, scan
from fepost.readers.limits import damaged

Sets = dict[str, Ints]


def read(path: Path, mesh: Path | None = None) -> Model:
    """An .frd file holds no sets but its materials. `mesh`, the solver's .inp file, supplies the others."""
    file = scan(path)
    grid, materials = _mesh(file)
    stresses = [block for block in file.results if block.name == "STRESS"]
    # With no stress at all, the steps are listed so that `info` shows what was solved.
    listed = stresses or list({_state(block): block for block in file.results}.values())

    def read_case(index: int) -> Floats:
        return _stress(file, stresses[index], grid)

    node_sets, element_sets = _sets_of_deck(mesh, grid) if mesh else ({}, {})
    for number in np.unique(materials):
        name = file.materials.get(int(number)) or f"material_{number}"
        element_sets.setdefault(name, np.flatnonzero(materials == number))
    return Model(
        grid,
        _cases(listed),
        NodalStress(grid, read_case),
        node_sets=node_sets,
        element_sets=element_sets,
        notes=_notes(file, stresses, grid, materials),
    )


def _mesh(file: FrdFile) -> tuple[Mesh, Ints]:
    if file.nodes is None or not file.nodes.size:
        raise InputError(f"{file.path} holds no nodes. Ask for results with *EL FILE and S, and solve again.")
    node_ids, points = nodal_values(file, file.nodes)
    if len(np.unique(node_ids)) < len(node_ids) or not np.isfinite(points).all():
        raise damaged(file.path, "a node is listed twice, or has no position")
    if file.elements is None:
        return Mesh(points, node_ids), np.zeros(0, np.int64)
    heads, numbers = element_records(file, file.elements)
    element_ids, types, _, materials = heads.T
    connectivity = positions(node_ids, numbers)
    if (connectivity < 0).any():
        raise damaged(file.path, f"an element uses node {numbers[connectivity.argmin()]}, which is not listed")
    offsets = np.concatenate([[0], np.cumsum(NODE_COUNTS[types])])
    cell_types = np.zeros(len(types), np.uint8)
    for frd_type in np.unique(types):
        cell_types[types == frd_type] = CELL_TYPES[frd_type]
        order = node_order(CELL_TYPES[frd_type])
        first = offsets[:-1][types == frd_type]
        moved = np.flatnonzero(order != np.arange(len(order)))
        connectivity[first[:, None] + moved] = connectivity[first[:, None] + order[moved]]
    return Mesh(points, node_ids, cell_types, offsets, connectivity, element_ids.copy()), materials


def _stress(file: FrdFile, block: ResultBlock, mesh: Mesh) -> Floats:
    columns = list(component_columns(block.components).values())
    if not columns and len(block.components) == 6:  # converters number them, and keep CalculiX's order
        columns = list(range(6))
    if len(columns) != 6:
        raise damaged(file.path, f"a STRESS block has the components {', '.join(block.components)}")
    numbers, values = nodal_values(file, block.data)
    nodes = positions(mesh.node_ids, numbers)
    if (nodes < 0).any():
        raise damaged(file.path, f"it gives a stress for node {numbers[nodes.argmin()]}, which is not listed")
    if np.bincount(nodes, minlength=1).max() > 1:
        raise damaged(file.path, "a STRESS block lists a node twice")
    stress = np.full((mesh.node_count, 6), np.nan)
    stress[nodes] = values[:, columns]
    return stress


def _state(block: ResultBlock) -> tuple[int, int, int | None]:
    return block.step, block.increment, block.mode


def _cases(blocks: list[ResultBlock]) -> list[Case]:
    """`step 2` names a step's last increment."""
    per_step = Counter(block.step for block in blocks)
    last = {block.step: block for block in blocks}
    cases = []
    for block in blocks:
        step = f"step {block.step}"
        name = step if per_step[block.step] == 1 else f"{step} increment {block.increment}"
        name = name if block.mode is None else f"{step} mode {block.mode}"
        aliases = (step, f"Step-{block.step}") if block is last[block.step] and block.mode is None else ()
        cases.append(Case(name, block.time, block.name == "STRESS", aliases))
    return cases


def _sets_of_deck(deck: Path, mesh: Mesh) -> tuple[Sets, Sets]:
    from fepost.readers.registry import read as read_any

    def carried_over(sets: Sets, theirs: Ints, ours: Ints) -> Sets:
        found = {name: positions(ours, theirs[members]) for name, members in sets.items()}
        return {name: np.sort(members[members >= 0]) for name, members in found.items() if (members >= 0).any()}

    source = read_any(deck)
    return (
        carried_over(dict(source.node_sets), source.node_ids, mesh.node_ids),
        carried_over(dict(source.element_sets), source.mesh.element_ids, mesh.element_ids),
    )


def _notes(file: FrdFile, stresses: list[ResultBlock], mesh: Mesh, materials: Ints) -> list[str]:
    notes = []
    if any(block.name == "STRESSI" for block in file.results):
        notes.append("The results are complex. Only their real part (STRESS) is read, not the imaginary (STRESSI).")
    bare = sorted({block.step for block in file.results} - {block.step for block in stresses})
    if stresses and bare:
        steps = ", ".join(map(str, bare[:20]))
        notes.append(f"Case numbers count only results with stress, and these steps have none: {steps}.")
    if len(materials) and np.ptp(materials):
        of_slot, of_node = np.repeat(materials, np.diff(mesh.offsets)), np.zeros(mesh.node_count, np.int64)
        of_node[mesh.connectivity] = of_slot
        if shared := len(np.unique(mesh.connectivity[of_node[mesh.connectivity] != of_slot])):
            notes.append(
                f"CalculiX has averaged the stress across materials at {shared:,} nodes, where it is then too low "
                "for the stiffer one. To keep them apart, give each material its own nodes and join them with *TIE."
            )
    return notes
