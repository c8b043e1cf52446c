"""Papuga's quadratic critical plane criterion, with the mean shear and the mean normal stress."""

import math

from fepost.criteria.criterion import Parameters, PlaneCriterion
from fepost.criteria.strengths import Strengths
from fepost.kernels.maths import root


def weights(s: float, axial: float, torsion: float) -> tuple[float, float]:
    """Of shear and normal stress, such that both the axial and the torsion amplitude give `s`."""
    ratio, shear = axial / torsion, (s / torsion) ** 2
    return shear, (s / axial) ** 2 if ratio < math.sqrt(2) else shear * (1 - ratio**2 / 4)


def formula(Ca: float, Cm: float, Na: float, Nm: float, a: float, A: float, b: float, B: float) -> float:
    return root(Ca * (a * Ca + (A - a) * Cm) + Na * (b * Na + (B - b) * Nm))


def calibrate(m: Strengths) -> Parameters:
    (a, b), (A, B) = weights(m.s, m.s, m.t), weights(m.s, m.s0 / 2, m.t0 / 2)
    return {"a": a, "A": A, "b": b, "B": B}


CRITERION = PlaneCriterion(
    name="qcp",
    formula=formula,
    calibrate=calibrate,
    source="Papuga (2009); Fojtik et al. (2021), Eqs. 14 and 24, corrected",
    k_range=(0, 2),
    also_needs=("s0/t0 <= 2", lambda m: m.k0 <= 2),
    largest_at_corners=True,
)
