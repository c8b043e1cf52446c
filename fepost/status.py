"""What became of a node. The numbers are stored in result files and never change."""

from enum import IntEnum


class Status(IntEnum):
    EVALUATED = 0
    NOT_SELECTED = 1
    NO_STRESS = 2
    BELOW_CURVE_RANGE = 3
    ABOVE_CURVE_RANGE = 4
    OUTSIDE_CRITERION_RANGE = 5
    SCREENED = 6
