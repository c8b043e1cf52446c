"""XDMF 3, with the arrays in `<name>.xdmf.h5` beside it. Plain `<name>.h5` could be the result itself."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import h5py
import numpy as np

from fepost.arrays import Array, Ints
from fepost.model.elements import SHAPES, TRIANGLE6, TRIANGLE7, VERTEX
from fepost.model.mesh import Mesh
from fepost.model.tensors import COMPONENTS
from fepost.model.xdmf_cells import CELLS, COUNTED_CELLS, TENSOR6
from fepost.writers.cells import reduced_cells

_ATTRIBUTE_TYPES = {(): "Scalar", (3,): "Vector", (6,): "Tensor6"}
_NUMBER_TYPES = {"f": "Float", "i": "Int"}


def write(path: Path, mesh: Mesh, fields: Mapping[str, Array]) -> None:
    root = Element("Xdmf", Version="3.0")
    grid = SubElement(SubElement(root, "Domain"), "Grid", Name="fepost", GridType="Uniform")
    heavy = path.with_name(f"{path.name}.h5")
    with h5py.File(heavy, "w") as store:

        def add(parent: Element, values: Array) -> None:
            values = values if values.dtype in (np.float32, np.float64, np.int64) else values.astype(np.int32)
            item = SubElement(parent, "DataItem", Format="HDF", Dimensions=" ".join(map(str, values.shape)))
            item.attrib |= {"DataType": _NUMBER_TYPES[values.dtype.kind], "Precision": str(values.itemsize)}
            item.text = f"{heavy.name}:{store.create_dataset(f'data{len(store)}', data=values).name}"

        add(SubElement(grid, "Geometry", GeometryType="XYZ"), np.nan_to_num(mesh.points))
        attributes, cells = _topology(mesh)
        add(SubElement(grid, "Topology", attributes), cells)
        for name, values in {"node_id": mesh.node_ids, **fields}.items():
            kind = _ATTRIBUTE_TYPES.get(values.shape[1:], "Matrix")
            if kind == "Tensor6":
                values = values[:, [COMPONENTS.index(component) for component in TENSOR6]]
            add(SubElement(grid, "Attribute", Name=name, AttributeType=kind, Center="Node"), values)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _topology(mesh: Mesh) -> tuple[dict[str, str], Ints]:
    blocks = [(cell_type, nodes) for cell_type, _, nodes in reduced_cells(mesh, {TRIANGLE7: TRIANGLE6})]
    blocks = blocks or [(VERTEX, np.arange(mesh.node_count)[:, None])]
    attributes = {"TopologyType": "Mixed", "NumberOfElements": str(sum(len(nodes) for _, nodes in blocks))}
    if len(blocks) == 1:
        cell_type, nodes = blocks[0]
        return attributes | {"TopologyType": CELLS[cell_type][1][0], "NodesPerElement": str(nodes.shape[1])}, nodes
    records = []
    for cell_type, nodes in blocks:
        head = [CELLS[cell_type][0], *([SHAPES[cell_type].node_count] if cell_type in COUNTED_CELLS else [])]
        records.append(np.column_stack([np.tile(head, (len(nodes), 1)), nodes]).ravel())
    return attributes, np.concatenate(records)
