"""The largest von Mises stress in the cycle."""

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths


def formula(mises_max: float, a: float) -> float:
    return a * mises_max


def calibrate(m: Strengths) -> Parameters:
    return {"a": 1}


CRITERION = Criterion(
    name="von_mises_max",
    formula=formula,
    calibrate=calibrate,
    source="Skibicki and Pejkowski, Eq. 2.7",
    largest_at_corners=True,
)
