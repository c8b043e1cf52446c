"""Sines: the deviator's amplitude and the mean hydrostatic stress. It is calibrated in torsion and repeated tension."""

import math

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths


def formula(Ja: float, Hm: float, a: float, b: float) -> float:
    return a * Ja + b * Hm


def calibrate(m: Strengths) -> Parameters:
    return {"a": m.k, "b": 6 * m.s / m.s0 - math.sqrt(3) * m.k}


CRITERION = Criterion(
    name="sines",
    formula=formula,
    calibrate=calibrate,
    source="Sines (1959); Fojtik et al. (2021), Eqs. 16 and 26",
    also_needs=("s0 <= 2 sqrt(3) t", lambda m: m.s0 <= 2 * math.sqrt(3) * m.t),
    largest_at_corners=True,
)
