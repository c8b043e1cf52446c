"""Checks on the plain arrays behind `Model.from_arrays`."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.model.elements import SHAPES
from fepost.model.mesh import Mesh
from fepost.model.nodal import NodalStress


def model_parts(
    stresses: Mapping[str, ArrayLike] | ArrayLike,
    points: ArrayLike | None,
    node_ids: ArrayLike | None,
    cells: Mapping[int, ArrayLike],
    sets: Mapping[str, ArrayLike],
) -> tuple[Mesh, list[str], NodalStress, dict[str, Ints]]:
    """The mesh, the names of the cases, their stresses and the node sets."""
    cases = _cases(stresses)
    count = len(next(iter(cases.values())))
    blocks = [(cell_type, _cell_block(cell_type, nodes, count)) for cell_type, nodes in cells.items()]
    mesh = Mesh.from_blocks(_points(points, count), _node_ids(node_ids, count), blocks)
    node_sets = {name: _node_set(name, nodes, count) for name, nodes in sets.items()}
    return mesh, list(cases), NodalStress(mesh, list(cases.values()).__getitem__), node_sets


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} must be a rectangular array of real numbers.")


def _cases(stresses: Mapping[str, ArrayLike] | ArrayLike) -> dict[str, Floats]:
    if isinstance(stresses, Mapping):
        cases = {str(name): _numbers(values, f"The stress '{name}'") for name, values in stresses.items()}
    else:
        stack = _numbers(stresses, "The stresses")
        cases = {f"case {number}": case for number, case in enumerate(stack if stack.ndim == 3 else [stack], 1)}
    if not cases:
        raise InputError("The model has no stresses. Give at least one array of shape (nodes, 6).")
    first = next(iter(cases.values()))
    for name, case in cases.items():
        if case.ndim != 2 or case.shape[1] != 6 or case.shape != first.shape or not len(case):
            raise InputError(
                f"The stress '{name}' has shape {case.shape}. Every case needs the same shape (nodes, 6), "
                "with the columns xx yy zz xy yz xz."
            )
    return cases


def _points(points: ArrayLike | None, count: int) -> Floats:
    if points is None:
        return np.full((count, 3), np.nan)
    coordinates = _numbers(points, "The points")
    if coordinates.shape not in ((count, 2), (count, 3)):
        raise InputError(f"The points have shape {coordinates.shape}, but the stresses ask for ({count}, 3).")
    return np.pad(coordinates, ((0, 0), (0, 3 - coordinates.shape[1])))


def _node_ids(node_ids: ArrayLike | None, count: int) -> Ints:
    if node_ids is None:
        return np.arange(1, count + 1)
    numbers = _numbers(node_ids, "node_ids")
    if numbers.shape != (count,) or (numbers != np.rint(numbers)).any() or len(np.unique(numbers)) != count:
        raise InputError(f"node_ids must be {count} different whole numbers, one for each row of the stresses.")
    return numbers.astype(np.int64)


def _indices(values: ArrayLike, count: int, what: str) -> Ints:
    indices = _numbers(values, what)
    if ((indices != np.rint(indices)) | (indices < 0) | (indices >= count)).any():
        raise InputError(f"{what} must hold node indices from 0 to {count - 1}: positions, not node numbers.")
    return indices.astype(np.int64)


def _cell_block(cell_type: int, nodes: ArrayLike, count: int) -> Ints:
    if cell_type not in SHAPES:
        known = ", ".join(f"{number} ({shape.name})" for number, shape in SHAPES.items())
        raise InputError(f"{cell_type!r} is not a VTK cell type that fepost knows. Choose from: {known}.")
    shape = SHAPES[cell_type]
    block = _indices(nodes, count, f"The {shape.name} cells")
    if block.ndim != 2 or block.shape[1] != shape.node_count:
        raise InputError(f"The {shape.name} cells have shape {block.shape}, not (elements, {shape.node_count}).")
    return block


def _node_set(name: str, nodes: ArrayLike, count: int) -> Ints:
    given = np.asarray(nodes)
    if given.dtype != bool:
        return np.unique(_indices(given, count, f"The set '{name}'"))
    if given.shape != (count,):
        raise InputError(f"The mask of set '{name}' has shape {given.shape}, but the model has {count} nodes.")
    return np.flatnonzero(given)
