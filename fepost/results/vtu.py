"""A mesh and its fields as a .vtu file, for ParaView."""

import errno
import os
from collections.abc import Mapping
from pathlib import Path

from fepost.arrays import Array
from fepost.model.mesh import Mesh
from fepost.model.tensors import COMPONENTS

_MOST_NODES_COMPRESSED = 200_000  # beyond, compressing takes longer than evaluating, and gains a third


def write_vtu(path: Path, mesh: Mesh, fields: Mapping[str, Array], active: str | None = None) -> None:
    """`active` is the field that ParaView shows first."""
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    grid = mesh.to_pyvista()
    for name, values in fields.items():
        grid.point_data[name] = values
        if values.shape[1:] == (6,):
            for index, component in enumerate(COMPONENTS):
                grid.GetPointData().GetArray(name).SetComponentName(index, component.upper())
    if mesh.node_instances is not None:
        grid.point_data["instance"] = mesh.node_instances
    grid.point_data.active_scalars_name = active or next(iter(fields), None)

    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(os.fspath(path))
    writer.SetDataModeToBinary()
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressionLevel(1)
    if mesh.node_count > _MOST_NODES_COMPRESSED:
        writer.SetCompressorTypeToNone()
    path.write_bytes(b"")  # VTK would not say why it cannot open a file
    with pyvista.vtk_verbosity("off"):
        succeeded = writer.Write()
    if not succeeded or writer.GetErrorCode() or not _is_complete(path):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), os.fspath(path))


def _is_complete(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 32, 0))
        return b"</VTKFile>" in file.read()
