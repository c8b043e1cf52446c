"""Crossland: the deviator's amplitude and the peak hydrostatic stress. Above s/t = sqrt(3) tension seems to help."""

import math

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths


def formula(Ja: float, Hmax: float, a: float, b: float) -> float:
    return a * Ja + b * Hmax


def calibrate(m: Strengths) -> Parameters:
    return {"a": m.k, "b": 3 - math.sqrt(3) * m.k}


CRITERION = Criterion(
    name="crossland",
    formula=formula,
    calibrate=calibrate,
    source="Crossland (1956); Fojtik et al. (2021), Eqs. 6 and 17",
    k_range=(0, math.sqrt(3)),
    largest_at_corners=True,
)
