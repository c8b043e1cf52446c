"""Dang Van's original: the shear about the shakedown centre and the hydrostatic stress, at the worst instant."""

from fepost.criteria import dang_van
from fepost.criteria.criterion import Criterion


def formula(meso_shear: float, pressure: float, a: float, b: float) -> float:
    return a * meso_shear + b * pressure


CRITERION = Criterion(
    name="dang_van_meso",
    formula=formula,
    calibrate=dang_van.calibrate,
    source="Dang Van (1973)",
    k_range=(0, 2),
    largest_at_corners=True,
)
