"""Which arrays of a grid are stresses, and in which order their components stand."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.model.component_groups import (
    PLANE_COMPONENTS,
    component_groups,
    is_named_as_other,
    is_named_as_stress,
    split_component,
)
from fepost.model.tensors import COMPONENTS, component_index, from_matrix
from fepost.readers.grid.grid import Field, Grid

_PLAIN_NAMES = ("stress", "stresses", "sigma", "s", "cauchy_stress", "nodal stress")
_CELL_COPY = re.compile(r"_(?:avg|centroid|integrationpoints)$", re.IGNORECASE)
_LARGEST_ASYMMETRY = 0.01  # of the peak; projection to nodes leaves a little


@dataclass(frozen=True)
class StressField:
    name: str
    on_cells: bool
    read: Callable[[], Floats]  # (points or cells, 6)
    note: str | None = None


def find_stresses(grid: Grid) -> list[StressField]:
    """Every tensor that is not named as something else. One named just `stress` leads, then the file's order."""
    is_flat = bool(np.ptp(grid.points[:, 2]) <= 1e-9 * np.ptp(grid.points))
    found: list[StressField] = []
    for on_cells in (False, True):
        fields = [field for field in grid.fields if field.on_cells == on_cells and field.kind in "fiu"]
        found += [stress for field in fields if (stress := _from_array(grid, field, is_flat))]
        scalars = [field for field in fields if field.width == 1]
        for name, group in component_groups([field.name for field in scalars]).items():
            parts = {index: scalars[positions[0]] for index, positions in group.items()}
            if len(parts) == 6 or is_named_as_stress(name) or set(parts) in PLANE_COMPONENTS:
                found.append(StressField(name, on_cells, partial(_from_scalars, grid, name, parts, is_flat)))
    unique: dict[str, StressField] = {}
    for stress in found:  # `sigma_avg` on the cells is a coarser copy of `sigma` on the points
        unique.setdefault(_CELL_COPY.sub("", stress.name) if stress.on_cells else stress.name, stress)
    return sorted(unique.values(), key=lambda stress: stress.name.lower() not in _PLAIN_NAMES)


def _from_array(grid: Grid, field: Field, is_flat: bool) -> StressField | None:
    if field.width < 3 or is_named_as_other(field.name):
        return None
    stems, columns = _named_columns(field)
    if any(map(is_named_as_other, stems)):
        return None
    is_stress = is_named_as_stress(field.name)
    note = None
    if field.width == 9 and not 0 < len(columns) < 6 and _is_by_rows_or_columns(field):
        read = partial(_from_matrix, grid, field)
    elif len(columns) == 6 or (set(columns) in PLANE_COMPONENTS and field.width < 6):
        read = partial(_from_columns, field, columns)
        note = None if len(columns) == 6 or is_flat else _plane_note(field.name)
    elif field.width in (4, 6, 9) and _has_telling_names(field):
        if not (is_stress or columns):
            return None
        read = partial(_unknown_names, grid, field)
    elif field.width == 6:
        read = partial(_from_columns, field, {index: index for index in range(6)})
    elif field.width == 4 and field.kind == "f" and (is_stress or is_flat):
        read = partial(_from_four, grid, field)
        note = None if is_flat else _plane_note(field.name)
    else:
        return None
    return StressField(field.name, field.on_cells, read, note)


def _named_columns(field: Field) -> tuple[set[str], dict[int, int]]:
    """The stems of the component names, and the column of each component that they name."""
    stems, columns = set(), {}
    for column, name in reversed(list(enumerate(field.component_names))):
        stem, index = split_component(name) or ("", component_index(name))
        if index is not None:
            stems.add(stem)
            columns[index] = column
    return stems, columns


def _has_telling_names(field: Field) -> bool:
    """Not the blanks or running numbers that some writers fill in."""
    return not all(
        re.fullmatch(r"(?:.*\D)?\d|", name) and name[-1:] in ("", str(n), str(n + 1))
        for n, name in enumerate(field.component_names)
    )


def _is_by_rows_or_columns(field: Field) -> bool:
    indices = [(split_component(name) or ("", None))[1] for name in field.component_names]
    return not _has_telling_names(field) or indices == [0, 3, 5, 3, 1, 4, 5, 4, 2]


def _plane_note(name: str) -> str:
    return (
        f"'{name}' has only in-plane components though the mesh is not flat. They are taken as global xx, yy, zz and "
        "xy, which is wrong for shells whose stresses are in their own axes."
    )


def _from_columns(field: Field, columns: dict[int, int]) -> Floats:
    values = field.read()
    stress = np.zeros((len(values), 6))
    for index, column in columns.items():
        stress[:, index] = values[:, column]
    return stress


def _from_four(grid: Grid, field: Field) -> Floats:
    stress = _from_columns(field, {index: index for index in range(4)})
    second, third, fourth = stress[:, 1:4].T
    if second.any() and fourth.any() and np.allclose(second, third, rtol=1e-6, atol=0):
        raise InputError(
            f"{grid.path}: the four components of '{field.name}' are read as xx yy zz xy, but the second equals the "
            "third everywhere, as in a 2 x 2 matrix. Name the components, or write six or nine."
        )
    return stress


def _from_matrix(grid: Grid, field: Field) -> Floats:
    matrices = field.read().reshape(-1, 3, 3).astype(np.float64, copy=False)
    finite = matrices[np.isfinite(matrices).all(axis=(1, 2))]
    asymmetry = np.abs(finite[:, [0, 1, 0], [1, 2, 2]] - finite[:, [1, 2, 2], [0, 1, 0]]).max(initial=0)
    if asymmetry > _LARGEST_ASYMMETRY * np.abs(finite).max(initial=0):
        raise InputError(
            f"{grid.path}: '{field.name}' is not symmetric as a 3 x 3 matrix, so it is no Cauchy stress. "
            "Choose another case, or write the Cauchy stress."
        )
    return from_matrix(matrices)


def _from_scalars(grid: Grid, name: str, parts: dict[int, Field], is_flat: bool) -> Floats:
    if len(parts) < 6 and not (is_flat and set(parts) in PLANE_COMPONENTS):
        missing = ", ".join(component for index, component in enumerate(COMPONENTS) if index not in parts)
        raise InputError(f"{grid.path}: '{name}' lacks the components {missing}. Write all six.")
    columns = {index: field.read()[:, 0] for index, field in parts.items()}
    zeros = np.zeros(len(columns[0]))
    return np.stack([columns.get(index, zeros) for index in range(6)], axis=1, dtype=np.float64)


def _unknown_names(grid: Grid, field: Field) -> Floats:
    raise InputError(
        f"{grid.path}: the components of '{field.name}' are named {', '.join(field.component_names)}, which is no "
        "full tensor in global axes. Write it with the components XX, YY, ZZ, XY, YZ, XZ."
    )
