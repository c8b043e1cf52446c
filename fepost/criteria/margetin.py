"""Margetin, Durka and Chmelko: on the plane of largest shear amplitude, with a weight that follows the stress level.

Their Eq. 8, times s/t. Basquin's constants are replaced by the strengths at the life in question and the ratio of
the slopes, which is the same equation for Basquin curves and carries over to any other.
"""

import math

from fepost.criteria.criterion import Parameters, PlaneCriterion
from fepost.criteria.strengths import Strengths
from fepost.kernels.maths import root


def formula(Ca: float, Na: float, k: float, s: float, exponent: float) -> float:
    return root(k * k * (Ca * Ca - Na * Na) + s * s * (2 * Na / s) ** exponent)


def calibrate(m: Strengths) -> Parameters:
    ratio = m.slope("axial") / m.slope("torsion")
    return {"k": m.k, "s": m.s, "exponent": 2 * ratio if 0 < ratio < math.inf else 2}


CRITERION = PlaneCriterion(
    name="margetin",
    formula=formula,
    calibrate=calibrate,
    plane="largest_shear",
    source="Margetin, Durka and Chmelko, Eq. 8",
    k_range=(0, 2),
)
