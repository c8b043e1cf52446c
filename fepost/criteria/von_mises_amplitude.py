"""The von Mises stress of the amplitudes, in a form that holds in any axes. It ignores phase and mean stress."""

import math

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths


def formula(Ta_rms: float, a: float) -> float:
    return a * Ta_rms


def calibrate(m: Strengths) -> Parameters:
    return {"a": math.sqrt(7.5)}


CRITERION = Criterion(
    name="von_mises_amplitude",
    formula=formula,
    calibrate=calibrate,
    source="Skibicki and Pejkowski, Eq. 2.6",
    largest_at_corners=True,
)
