"""VTK's XML format, for ParaView: the mesh with `node_id` and the fields as point data. The first field is active."""

import errno
import os
import shutil
from collections.abc import Mapping
from pathlib import Path

import pyvista

from fepost.arrays import Array
from fepost.model.mesh import Mesh
from fepost.writers.components import component_names

_END = b"</VTKFile>"


def write(path: Path, mesh: Mesh, fields: Mapping[str, Array]) -> None:
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    grid = mesh.to_pyvista()
    for name, values in fields.items():
        grid.point_data.set_array(values, name)
        for column, component in enumerate(component_names(values)):
            grid.GetPointData().GetArray(name).SetComponentName(column, component.upper())
    grid.point_data.active_scalars_name = next(iter(fields), "node_id")

    path.write_bytes(b"")  # Python says why a place cannot be written to; VTK does not
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.SetDataModeToBinary()
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressionLevel(1)
    with pyvista.vtk_verbosity("off"):
        succeeded = writer.Write()
    if not (succeeded and _is_whole(path)):
        is_full = writer.GetErrorCode() or shutil.disk_usage(path.parent).free < 1 << 20
        code = errno.ENOSPC if is_full else errno.EIO
        raise OSError(code, os.strerror(code), str(path))


def _is_whole(path: Path) -> bool:
    if not path.exists():  # VTK removes the file when it notices that the disk is full
        return False
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 100, 0))
        return _END in file.read()
