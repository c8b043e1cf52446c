"""From a grid, or a series of them in time, to a model."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.model.averaging import ElementBlock, ElementNodalStress
from fepost.model.elements import SHAPES, dimensions
from fepost.model.mesh import Mesh
from fepost.model.model import Case, Model, StressSource
from fepost.model.nodal import NodalStress
from fepost.readers.grid.grid import Grid, to_mesh
from fepost.readers.grid.labels import read_labels
from fepost.readers.grid.stresses import StressField, find_stresses
from fepost.readers.units import stress_unit_of

_CELL_DATA_NOTE = (
    "The stresses are one value for each element, averaged to the nodes. That reads low at a surface or a notch, "
    "so life comes out too long. Write nodal stresses if the solver can."
)


@dataclass(frozen=True)
class Step:
    load: Callable[[], Grid]
    time: float | None = None
    name: str = ""


def grid_model(steps: Sequence[Step]) -> Model:
    """One case for each stress array and step. The first step that holds stress gives the mesh and the arrays."""
    first, grid, stresses = _first_with_stress(steps)
    mesh, kept_cells = to_mesh(grid)
    labels = read_labels(grid, mesh, kept_cells)
    notes = [*grid.notes, *labels.notes, *(stress.note for stress in stresses if stress.note)]
    if dropped := len(grid.cell_types) - len(kept_cells):
        notes.append(f"{dropped:,} cells are left out: they are polyhedra, or of a higher order than quadratic.")

    def read_field(case: int) -> tuple[bool, Floats]:
        stress, step = stresses[case // len(steps)], case % len(steps)
        if step != first:
            stress = _same_field(grid, steps[step].load(), stress)
        return stress.on_cells, stress.read()

    source: StressSource
    if any(stress.on_cells for stress in stresses):
        source = _averaged(labels.mesh, kept_cells, labels.materials, read_field)
        notes.append(_CELL_DATA_NOTE)
    else:
        source = NodalStress(labels.mesh, lambda case: read_field(case)[1])
    cases = [_case(stress.name, steps, step, first) for stress in stresses for step in range(len(steps))]
    if not stresses:
        arrays = ", ".join(f"{field.name} ({field.width})" for field in grid.fields[:30]) or "none"
        notes.append(
            "No array is a stress: one of 4, 6 or 9 components, or six scalars such as stress_xx. "
            f"The arrays, with their numbers of components, are: {arrays}."
        )
        cases = [Case(step.name or grid.path.stem, step.time, has_stress=False) for step in steps]
    units = [match[1] if (match := re.search(r"[\[(](\S+)[\])]$", stress.name)) else "" for stress in stresses]
    return Model(
        labels.mesh,
        cases,
        source,
        node_sets=labels.node_sets,
        element_sets=labels.element_sets,
        stress_unit=stress_unit_of(grid.path, units),
        notes=notes,
    )


def _first_with_stress(steps: Sequence[Step]) -> tuple[int, Grid, list[StressField]]:
    for index, step in enumerate(steps):
        grid = step.load()
        stresses = find_stresses(grid) if len(grid.points) else []
        if stresses:
            return index, grid, stresses
    return len(steps) - 1, grid, []


def _case(name: str, steps: Sequence[Step], index: int, first_with_stress: int) -> Case:
    step = steps[index]
    if len(steps) == 1:
        return Case(name, step.time)
    label = f"step {index + 1}" if step.time is None else f"t={step.time:.10g}"
    return Case(f"{name} {label}", step.time, index >= first_with_stress, (label, step.name) if step.name else (label,))


def _same_field(first: Grid, other: Grid, wanted: StressField) -> StressField:
    if len(other.points) != len(first.points) or not np.array_equal(other.connectivity, first.connectivity):
        raise InputError(f"{other.path}: the mesh changes between steps. Write every step on the same mesh.")
    for stress in find_stresses(other):
        if (stress.name, stress.on_cells) == (wanted.name, wanted.on_cells):
            return stress
    raise InputError(f"{other.path}: a step has no array '{wanted.name}'. Write the stress at every step.")


def _averaged(
    mesh: Mesh, kept_cells: Ints, materials: Ints | None, read_field: Callable[[int], tuple[bool, Floats]]
) -> ElementNodalStress:
    dimension = dimensions(mesh.cell_types)
    materials = np.zeros(mesh.element_count, np.int64) if materials is None else materials.copy()
    if len(dimension) and np.ptp(dimension):
        # Faces and edges that only mark a boundary carry zeros, which would halve the stress just where it matters.
        in_body = np.zeros(mesh.node_count, bool)
        in_body[mesh.nodes_of(np.flatnonzero(dimension == dimension.max()))] = True
        on_body = np.logical_and.reduceat(in_body[mesh.connectivity], mesh.offsets[:-1])
        materials[on_body & (dimension < dimension.max())] = -1

    def read_case(case: int) -> Iterator[ElementBlock]:
        on_cells, stress = read_field(case)
        for cell_type in np.unique(mesh.cell_types):
            of_type = np.flatnonzero((mesh.cell_types == cell_type) & (materials >= 0))
            shape = SHAPES[int(cell_type)]
            for elements in np.array_split(of_type, len(of_type) // 50_000 + 1) if len(of_type) else ():
                if on_cells:
                    values = np.repeat(stress[kept_cells[elements], None], shape.corner_count, axis=1)
                else:  # a file with both kinds
                    values = stress[mesh.connectivity[mesh.slots_of(elements)]].reshape(len(elements), -1, 6)
                yield ElementBlock(elements, values)

    return ElementNodalStress(mesh, read_case, materials, sections=dimension)
