"""Findley: shear amplitude and peak normal stress, on the plane where their sum is largest."""

from fepost.criteria.criterion import Parameters, PlaneCriterion
from fepost.criteria.strengths import Strengths
from fepost.kernels.maths import root


def formula(Ca: float, Nmax: float, a: float, b: float) -> float:
    return a * Ca + b * Nmax


def calibrate(m: Strengths) -> Parameters:
    return {"a": 2 * root(m.k - 1), "b": 2 - m.k}


CRITERION = PlaneCriterion(
    name="findley",
    formula=formula,
    calibrate=calibrate,
    source="Findley (1956); Fojtik et al. (2021), Eqs. 8 and 19",
    k_range=(1, 2),
    largest_at_corners=True,
)
