"""Matake: shear amplitude and peak normal stress, on the plane of largest shear amplitude."""

from fepost.criteria.criterion import Parameters, PlaneCriterion
from fepost.criteria.strengths import Strengths


def formula(Ca: float, Nmax: float, a: float, b: float) -> float:
    return a * Ca + b * Nmax


def calibrate(m: Strengths) -> Parameters:
    return {"a": m.k, "b": 2 - m.k}


CRITERION = PlaneCriterion(
    name="matake",
    formula=formula,
    calibrate=calibrate,
    plane="largest_shear",
    source="Matake (1977); Fojtik et al. (2021), Eqs. 10 and 21",
    k_range=(0, 2),
    largest_at_corners=True,
)
