"""The grids of an XDMF file, as steps of one model."""

import math
from functools import lru_cache, partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from fepost.arrays import Array, Floats, Ints
from fepost.errors import InputError
from fepost.model.component_groups import is_named_as_other
from fepost.model.elements import SHAPES
from fepost.model.model import Model
from fepost.model.xdmf_cells import CELLS, COUNTED_CELLS, TENSOR6
from fepost.readers.grid.assembly import Step, grid_model
from fepost.readers.grid.grid import Field, Grid
from fepost.readers.limits import damaged
from fepost.readers.record_chain import record_starts
from fepost.readers.xdmf.document import Document

_BY_NAME = {name.lower(): cell_type for cell_type, (_, names) in CELLS.items() for name in names}
_BY_NUMBER, _HEAD, _LENGTH = np.zeros((3, max(number for number, _ in CELLS.values()) + 2), np.int64)
for _cell_type, (_number, _) in CELLS.items():
    _BY_NUMBER[_number], _HEAD[_number] = _cell_type, 1 + (_cell_type in COUNTED_CELLS)
    _LENGTH[_number] = _HEAD[_number] + SHAPES[_cell_type].node_count

_ORDER_NOTE = (
    "Tensors of six components are read in XDMF's order, xx xy xz yy yz zz. meshio writes its caller's columns "
    "unchanged: if they were in VTK's order, write nine components or a .vtu instead."
)


def read(path: Path, mesh: Path | None = None) -> Model:
    document = Document(path)
    # FEniCS writes a series for each function, so the grids of one time make one step.
    by_time: dict[float | None, list[Element]] = {}
    for domain in document.find("/Xdmf/Domain"):
        for time, grid in _uniform_grids(document, domain, None, depth=0):
            if document.children(grid, "Attribute") or not by_time:
                by_time.setdefault(time, []).append(grid)
    if not by_time:
        raise damaged(path, "it holds no grid")
    if len(by_time) > 1:
        by_time.pop(None, None)  # the mesh that the steps refer to
    points, cells = lru_cache(1)(partial(_points, document)), lru_cache(1)(partial(_cells, document))

    def load(grids: list[Element]) -> Grid:
        geometry, topology = (_shared_part(document, grids, tag) for tag in ("Geometry", "Topology"))
        counts = {False: len(points(geometry)), True: len(cells(topology)[0])}
        attributes = [attribute for grid in grids for attribute in document.children(grid, "Attribute")]
        fields = [field for attribute in attributes if (field := _field(document, attribute, counts))]
        if len({(field.name, field.on_cells) for field in fields}) < len(fields):
            raise _several_meshes(path)
        has_six = any(field.width == 6 and not is_named_as_other(field.name) for field in fields)
        return Grid(path, points(geometry), *cells(topology), fields, (_ORDER_NOTE,) if has_six else ())

    model = grid_model([Step(partial(load, by_time[time]), time) for time in sorted(by_time, key=lambda t: t or 0)])
    model.companions = document.data_files()
    return model


def _uniform_grids(
    document: Document, parent: Element, time: float | None, depth: int
) -> list[tuple[float | None, Element]]:
    if depth > 3:
        raise damaged(document.path, "its grids are nested too deeply")
    grids = document.children(parent, "Grid")
    is_series = parent.get("CollectionType", "").lower() == "temporal"
    listed = [document.item(entry) for entry in document.children(parent, "Time") if len(entry)]
    times = document.values(listed[0]).ravel().tolist() if listed else []
    found = []
    for index, grid in enumerate(grids):
        own = (times[index] if len(times) == len(grids) else float(index)) if is_series else time
        for entry in document.children(grid, "Time"):
            own = own if entry.get("Value") is None else _time(document, entry.get("Value", ""))
        if grid.get("GridType", "Uniform").lower() in ("collection", "tree"):
            found += _uniform_grids(document, grid, own, depth + 1)
        else:
            found.append((own, grid))
    return found


def _time(document: Document, text: str) -> float:
    try:
        if math.isfinite(time := float(text)):
            return time
    except ValueError:
        pass
    raise damaged(document.path, f"a step has the time '{text}'")


def _several_meshes(path: Path) -> InputError:
    return InputError(f"{path} has several meshes in one step. Merge them, as ParaView's Merge Blocks does.")


def _shared_part(document: Document, grids: list[Element], tag: str) -> Element:
    parts = [document.followed(part) for grid in grids for part in document.children(grid, tag)]
    if not parts:
        raise damaged(document.path, f"a grid has no {tag}")
    if len({document.shape(document.item(part)) for part in parts}) > 1:
        raise _several_meshes(document.path)
    return parts[0]


def _points(document: Document, geometry: Element) -> Floats:
    kind = (geometry.get("GeometryType") or geometry.get("Type") or "XYZ").upper()
    values = document.values(document.item(geometry))
    if kind not in ("XY", "XYZ") or values.size % len(kind):
        raise InputError(f"{document.path}: its geometry ({kind}, {values.shape}) is not read. Save it as .vtu.")
    return np.pad(values.reshape(-1, len(kind)).astype(np.float64), ((0, 0), (0, 3 - len(kind))))


def _cells(document: Document, topology: Element) -> tuple[Ints, Ints, Ints]:
    """Types, offsets and connectivity."""
    kind = topology.get("TopologyType") or topology.get("Type") or ""
    if kind.lower() not in (*_BY_NAME, "mixed"):
        raise InputError(f"{document.path}: its cells of type '{kind}' are not read. Save it as .vtu.")
    with np.errstate(invalid="ignore"):
        words = document.values(document.item(topology)).ravel().astype(np.int64)
    base = 1 if topology.get("BaseOffset", "0").strip() == "1" else 0
    if kind.lower() != "mixed":
        size = SHAPES[_BY_NAME[kind.lower()]].node_count
        return np.full(len(words) // size, _BY_NAME[kind.lower()]), np.arange(0, len(words) + 1, size), words - base

    starts = record_starts(words, lambda window: _LENGTH[np.clip(window, 0, len(_LENGTH) - 1)])
    if starts is None:
        raise damaged(document.path, "its mixed cells break off, or include polygons")
    numbers, starts = words[starts[:-1]], starts[:-1]
    heads = np.concatenate([starts, starts[_HEAD[numbers] == 2] + 1])
    offsets = np.concatenate([[0], np.cumsum(_LENGTH[numbers] - _HEAD[numbers])])
    return _BY_NUMBER[numbers], offsets, np.delete(words, heads) - base


def _field(document: Document, attribute: Element, counts: dict[bool, int]) -> Field | None:
    centre = attribute.get("Center", "Node").lower()
    if centre not in ("node", "cell") or attribute.get("ItemType"):  # such as FEniCS's checkpoints
        return None
    item, name, count = document.item(attribute), attribute.get("Name", ""), counts[centre == "cell"]
    shape = document.shape(item)
    if not count or not math.prod(shape) or math.prod(shape) % count or (len(shape) > 1 and shape[0] != count):
        raise damaged(document.path, f"'{name}' has the shape {shape} on {count:,} {centre}s")
    width = math.prod(shape) // count

    def read_values() -> Array:
        return document.values(item).reshape(count, width)

    names = {6: TENSOR6}.get(width, ("xx", "xy", "yx", "yy") if shape[1:] == (2, 2) else ())
    return Field(name, centre == "cell", width, document.kind(item), read_values, names)
