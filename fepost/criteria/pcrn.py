"""Papuga's revised critical plane criterion. It is not homogeneous: its safety factor is not 1 / fatigue index."""

import math

from fepost.criteria.criterion import Parameters, PlaneCriterion
from fepost.criteria.strengths import Strengths
from fepost.kernels.maths import root


def weights(s: float, axial: float, torsion: float) -> tuple[float, float]:
    """Of shear and normal stress, such that both the axial and the torsion amplitude give `s`."""
    r2, scale = (axial / torsion) ** 2, (s / axial) ** 2
    if r2 < 4 / 3:
        return scale * (r2 + root(r2 * r2 - r2)) / 2, scale * axial
    return scale * (4 * r2 / (4 + r2)) ** 2, scale * 8 * axial * r2 * (4 - r2) / (4 + r2) ** 2


def formula(Ca: float, Cm: float, Na: float, Nm: float, a: float, A: float, b: float, B: float) -> float:
    # This is b sqrt(Na (Na + d Nm)) with d = (B/b)^2 - 1, but stays finite where b is zero.
    normal = math.copysign(root(Na * (b * b * Na + (B * B - b * b) * Nm)), b)
    return root(Ca * (a * Ca + (A - a) * Cm) + normal)


def under_the_root(Ca: float, Cm: float, Na: float, Nm: float, a: float, A: float, b: float, B: float) -> float:
    return b * b * Na + (B * B - b * b) * Nm


def calibrate(m: Strengths) -> Parameters:
    (a, b), (A, B) = weights(m.s, m.s, m.t), weights(m.s, m.s0 / 2, m.t0 / 2)
    return {"a": a, "A": A, "b": b, "B": B}


CRITERION = PlaneCriterion(
    name="pcrn",
    formula=formula,
    calibrate=calibrate,
    guide=under_the_root,
    source="Papuga and Halama (2018); Fojtik et al. (2021), Eqs. 15 and 25",
    k_range=(1, 2),
    also_needs=("1 <= s0/t0 <= 2", lambda m: 1 - 1e-9 <= m.k0 <= 2),
    largest_at_corners=True,
)
