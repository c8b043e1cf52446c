"""Papadopoulos (1997): the resolved shear amplitude, averaged over all planes and directions."""

import math

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths


def formula(Ta_rms: float, Hmax: float, a: float, b: float) -> float:
    return a * Ta_rms + b * Hmax


def calibrate(m: Strengths) -> Parameters:
    return {"a": math.sqrt(2.5) * m.k, "b": 3 - math.sqrt(3) * m.k}


CRITERION = Criterion(
    name="papadopoulos",
    formula=formula,
    calibrate=calibrate,
    source="Papadopoulos et al. (1997); Fojtik et al. (2021), Eqs. 13 and 23",
    k_range=(0, math.sqrt(3)),
    largest_at_corners=True,
)
