"""VTK files, XML (.vtu, .pvtu, .vtp and the structured kinds) and legacy (.vtk), through the VTK library."""

import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyvista

from fepost.arrays import Array
from fepost.errors import InputError
from fepost.model.model import Model
from fepost.readers.grid.assembly import Step, grid_model
from fepost.readers.grid.grid import Field, Grid
from fepost.readers.limits import damaged
from fepost.readers.vtk_checks import checked_suffix, pieces_of


def read(path: Path, mesh: Path | None = None) -> Model:
    model = grid_model([Step(partial(load_grid, [path]))])
    model.companions = pieces_of(path)
    return model


def load_grid(parts: Sequence[Path]) -> Grid:
    """Several files are the parts of one grid."""
    grids = [_load(path) for path in parts]
    data = grids[0] if len(grids) == 1 else pyvista.merge(grids, merge_points=False)
    cells = data.GetCells()
    return Grid(
        parts[0],
        np.asarray(data.points, np.float64),
        np.asarray(data.celltypes),
        np.asarray(pyvista.convert_array(cells.GetOffsetsArray())) if cells else np.zeros(1, np.int64),
        np.asarray(pyvista.convert_array(cells.GetConnectivityArray())) if cells else np.zeros(0, np.int64),
        [*_fields(parts[0], data, on_cells=False), *_fields(parts[0], data, on_cells=True)],
    )


def _load(path: Path) -> pyvista.UnstructuredGrid:
    suffix = checked_suffix(path)
    for piece in pieces_of(path):
        checked_suffix(piece)
    # VTK does not raise on a damaged file: it logs the fault and returns whatever it had read by then.
    with (
        pyvista.vtk_verbosity("off"),
        pyvista.VtkErrorCatcher(send_to_logging=False) as log,
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            data = pyvista.read(path, force_ext=suffix)
        except (OSError, ValueError, RuntimeError, TypeError, MemoryError) as error:
            raise damaged(path, f"VTK cannot read it ({error})") from None
    if log.events:
        reason = re.sub(r"\s+", " ", log.events[0].alert or "no reason given")
        raise damaged(path, f"VTK reports '{reason[:200]}'")
    if not isinstance(data, pyvista.DataSet):
        raise InputError(f"{path} holds several blocks. Merge them, as ParaView's Merge Blocks does, and save a .vtu.")
    if not data.n_points:
        raise damaged(path, "it holds no points")
    return data if isinstance(data, pyvista.UnstructuredGrid) else data.cast_to_unstructured_grid()


def _fields(path: Path, data: pyvista.UnstructuredGrid, on_cells: bool) -> Iterator[Field]:
    attributes, count = (data.GetCellData(), data.n_cells) if on_cells else (data.GetPointData(), data.n_points)
    for index in range(attributes.GetNumberOfArrays()):
        array = attributes.GetAbstractArray(index)
        name, width = _text(array.GetName()), array.GetNumberOfComponents()
        if array.GetNumberOfTuples() != count:
            raise damaged(path, f"'{name}' has {array.GetNumberOfTuples():,} of its {count:,} values")
        if not count or not (array.IsNumeric() or array.IsA("vtkStringArray")):
            continue
        names = tuple(_text(array.GetComponentName(n)) for n in range(width)) if array.HasAComponentName() else ()
        kind = _values(array, count).dtype.kind if array.IsNumeric() else "U"
        yield Field(name, on_cells, width, kind, partial(_values, array, count), names)


def _values(array: Any, count: int) -> Array:
    return np.asarray(pyvista.convert_array(array)).reshape(count, -1)


def _text(name: str | bytes | None) -> str:
    return name.decode("cp1252", "replace") if isinstance(name, bytes) else name or ""
