"""One row for each node: its number, its position and the fields. A cell without a value is empty."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from fepost.arrays import Array
from fepost.model.mesh import Mesh
from fepost.tables.writing import write_columns
from fepost.writers.components import component_names


def write(path: Path, mesh: Mesh, fields: Mapping[str, Array]) -> None:
    write_columns(path, dict(_columns(mesh, fields)))


def _columns(mesh: Mesh, fields: Mapping[str, Array]) -> Iterator[tuple[str, Array]]:
    yield "node", mesh.node_ids
    if mesh.node_instances is not None:
        yield "instance", np.array(mesh.instance_names, object)[mesh.node_instances]
    if mesh.has_coordinates:
        yield from zip("xyz", mesh.points.T, strict=True)
    for name, values in fields.items():
        if values.ndim == 1:
            yield name, values
        else:
            yield from zip((f"{name}_{part}" for part in component_names(values)), values.T, strict=True)
