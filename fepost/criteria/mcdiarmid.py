"""McDiarmid, on the plane where the sum is largest. The normal stress is weighted by the tensile strength."""

from fepost.criteria.criterion import Parameters, PlaneCriterion
from fepost.criteria.strengths import Strengths


def formula(Ca: float, Nmax: float, a: float, b: float) -> float:
    return a * Ca + b * Nmax


def calibrate(m: Strengths) -> Parameters:
    return {"a": m.k, "b": m.s / (2 * m.su)}


CRITERION = PlaneCriterion(
    name="mcdiarmid",
    formula=formula,
    calibrate=calibrate,
    source="McDiarmid (1991), in the form of Fojtik et al. (2021), Eq. 11",
    largest_at_corners=True,
)
