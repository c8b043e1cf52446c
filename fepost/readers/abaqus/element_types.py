"""What an Abaqus element name says about the element's shape and its stresses."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from fepost.arrays import Floats
from fepost.model import elements as cell
from fepost.model.elements import SHAPES, Shape
from fepost.model.extrapolation import gauss_points
from fepost.model.tensors import COMPONENTS


class Family(Enum):
    SOLID = auto()  # and axisymmetric with twist
    PLANE_STRESS = auto()
    PLANE_STRAIN = auto()  # and axisymmetric
    SHELL = auto()
    MEMBRANE = auto()
    AXISYMMETRIC_SHELL = auto()
    TRUSS = auto()

    @property
    def components(self) -> tuple[str, ...]:
        """Those that its stress must hold, in its own axes."""
        return {
            Family.SOLID: COMPONENTS,
            Family.PLANE_STRAIN: ("xx", "yy", "zz", "xy"),
            Family.AXISYMMETRIC_SHELL: ("xx", "yy"),
            Family.TRUSS: ("xx",),
        }.get(self, ("xx", "yy", "xy"))


_SOLIDS = {
    4: cell.TETRA,
    5: cell.PYRAMID,
    6: cell.WEDGE,
    8: cell.HEXAHEDRON,
    10: cell.TETRA10,
    15: cell.WEDGE15,
    20: cell.HEXAHEDRON20,
}
_FACES = {3: cell.TRIANGLE, 4: cell.QUAD, 6: cell.TRIANGLE6, 8: cell.QUAD8, 9: cell.QUAD9}
_NAMES = (
    (r"C3D(\d+)([A-UW-Z]*)", Family.SOLID, _SOLIDS),
    (r"CPS(\d)([A-Z]*)", Family.PLANE_STRESS, _FACES),
    (r"(?:CPEG?|CAX)(\d)([A-Z]*)", Family.PLANE_STRAIN, _FACES),
    (r"CGAX(\d)([A-Z]*)", Family.SOLID, _FACES),
    (r"S(?:TRI)?(\d)([A-Z]*)5?", Family.SHELL, _FACES),
    (r"M3D(\d)([A-Z]*)", Family.MEMBRANE, _FACES),
    (r"SAX(\d)([A-Z]*)", Family.AXISYMMETRIC_SHELL, {1: cell.LINE, 2: cell.LINE3}),
    (r"T[23]D(\d)([A-Z]*)", Family.TRUSS, {2: cell.LINE, 3: cell.LINE3}),
)


@dataclass(frozen=True)
class ElementType:
    name: str
    family: Family
    shape: Shape
    suffix: str

    @property
    def has_section_points(self) -> bool:
        return self.family in (Family.SHELL, Family.AXISYMMETRIC_SHELL)

    @property
    def has_sides(self) -> bool:
        return self.has_section_points or self.family is Family.MEMBRANE

    @property
    def node_order(self) -> list[int]:
        """Abaqus orders nodes as VTK does, but for the middle node of a line."""
        return [0, 2, 1] if self.shape.cell_type == cell.LINE3 else list(range(self.shape.node_count))

    def integration_points(self, count: int) -> Floats | None:
        """Their natural coordinates, or None if this element has no known rule of `count` points."""
        if self.shape.linear_type in (cell.QUAD, cell.HEXAHEDRON):
            per_edge = 2 + bool(self.shape.midside_parents) - ("R" in self.suffix)
            if count != per_edge**self.shape.dimension:
                return None
        elif count == 1 and self.shape.midside_parents:
            return None
        return gauss_points(self.shape.cell_type, count)


def element_type(name: str) -> ElementType | None:
    """None for an element without a stress tensor that we can place: a beam, a connector, a continuum shell."""
    name = name.strip().upper()
    for pattern, family, cell_types in _NAMES:
        match = re.fullmatch(pattern, name)
        if match and int(match[1]) in cell_types:
            return ElementType(name, family, SHAPES[cell_types[int(match[1])]], match[2])
    return None
