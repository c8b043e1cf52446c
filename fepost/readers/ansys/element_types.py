"""The Ansys elements whose stresses are read, by their number in the element library."""

from dataclasses import dataclass

from fepost.model.elements import SHAPES
from fepost.readers.ansys.headers import GeometryHeader, indexed_records
from fepost.readers.ansys.records import RecordFile

_SOLIDS = {5, 45, 46, 62, 64, 65, 72, 73, 185, 190, 215, 225, 285}
_QUADRATIC_SOLIDS = {92, 95, 98, 186, 187, 191, 216, 217, 226, 227}
_PLANES = {13, 42, 182, 212, 222}
_QUADRATIC_PLANES = {2, 82, 183, 213, 223}
_SHELLS = {41, 43, 63, 143, 181}
_QUADRATIC_SHELLS = {91, 93, 99, 281}
_ALWAYS_LAYERED = {46, 91, 99, 191}
_LAYERED_BY_KEYOPT_3 = {185, 186}

# Loads, contact, joints, springs, masses and meshing aids: no material of the part, so not worth a warning.
AUXILIARY = {0, 14, 21, 27, 37, 39, 40, 71, 159, 179, 184, 200, 201, 214, 250, *range(151, 157), *range(169, 179)}


@dataclass(frozen=True)
class ElementType:
    """`cell_type` is None for an element that is not read."""

    library_number: int
    cell_type: int | None = None
    shell: bool = False
    has_section: bool = False  # whether the element's section number refers to a lay-up
    layered: bool = False


def read_element_types(file: RecordFile, geometry: GeometryHeader) -> dict[int, ElementType]:
    """By the model's own type numbers."""
    pointers = indexed_records(file, geometry.element_types, geometry, "the table of element types")
    return {
        record[0]: _element_type(library_number=record[1], keyopt_3=record[4], corners=record[93])
        for _, records in file.read_many(pointers, "an element type", 1000, least=94)
        for record in records.tolist()
    }


def _element_type(library_number: int, keyopt_3: int, corners: int) -> ElementType:
    shell = library_number in _SHELLS | _QUADRATIC_SHELLS
    if library_number in _SOLIDS | _QUADRATIC_SOLIDS:
        dimension = 3
    elif shell or library_number in _PLANES | _QUADRATIC_PLANES:
        dimension = 2
    else:
        return ElementType(library_number)
    quadratic = library_number in _QUADRATIC_SOLIDS | _QUADRATIC_PLANES | _QUADRATIC_SHELLS
    alike = [shape for shape in SHAPES.values() if (shape.dimension, shape.corner_count) == (dimension, corners)]
    if not alike:
        return ElementType(library_number)
    cell_type = sorted(alike, key=lambda shape: shape.node_count)[quadratic].cell_type
    has_section = shell or library_number == 190 or (library_number in _LAYERED_BY_KEYOPT_3 and keyopt_3 == 1)
    return ElementType(library_number, cell_type, shell, has_section, library_number in _ALWAYS_LAYERED)


def read_layered_sections(file: RecordFile, geometry: GeometryHeader) -> list[int]:
    """The numbers of the shell sections that have more than one layer."""
    if geometry.section_count <= 0 or not geometry.sections:
        return []
    shell_section = 2
    pointers = indexed_records(file, geometry.sections, geometry, "the table of sections")
    return [
        number
        for _, records in file.read_many(pointers, "a section", 10_000_000, integer=False)
        if records.shape[1] > 5
        for number in records[(records[:, 1] == shell_section) & (records[:, 5] > 1), 0].tolist()
    ]
