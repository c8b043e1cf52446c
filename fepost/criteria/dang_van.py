"""Dang Van, with the two maxima taken separately: the largest shear amplitude and the peak hydrostatic stress."""

from fepost.criteria.criterion import Parameters, PlaneCriterion
from fepost.criteria.strengths import Strengths


def formula(Ca: float, Hmax: float, a: float, b: float) -> float:
    return a * Ca + b * Hmax


def calibrate(m: Strengths) -> Parameters:
    return {"a": m.k, "b": 3 - 1.5 * m.k}


CRITERION = PlaneCriterion(
    name="dang_van",
    formula=formula,
    calibrate=calibrate,
    source="Dang Van (1973), in the form of Fojtik et al. (2021), Eqs. 7 and 18",
    k_range=(0, 2),
    largest_at_corners=True,
)
