"""Carpinteri and Spagnoli: a plane at a set angle from the mean principal direction. It depends on the axes."""

import math

from fepost.criteria.criterion import MeanAxesCriterion, Parameters
from fepost.criteria.strengths import Strengths
from fepost.errors import InputError
from fepost.kernels.maths import root


def formula(Ca: float, Nmax: float, k: float) -> float:
    return root(Nmax * Nmax + k * k * Ca * Ca)


def calibrate(m: Strengths) -> Parameters:
    return {"k": m.k}


def off_angle(m: Strengths) -> float:
    """Eq. 3, held at 0 and at 45 degrees beyond its range, as the authors suggest."""
    return min(max(3 * math.pi / 8 * (1 - 1 / m.k**2), 0), math.pi / 4)


def weight_exponent(m: Strengths) -> float:
    exponent = m.given.get("m_sigma", m.slope("axial"))
    if exponent == math.inf:
        raise InputError(
            f"{m.asker} weights directions by the slope of the axial curve, which the material '{m.material.name}' "
            "lacks. Give the curve a slope, or add constants.carpinteri_spagnoli = { m_sigma = 10 }"
        )
    return exponent


CRITERION = MeanAxesCriterion(
    name="carpinteri_spagnoli",
    formula=formula,
    calibrate=calibrate,
    off_angle=off_angle,
    weight_exponent=weight_exponent,
    other_constants=("m_sigma",),
    source="Carpinteri, Spagnoli and Vantadori, Eqs. 1 to 3, 9 and 10",
    k_range=(1, math.sqrt(3)),
    depends_on_axes=True,
    largest_at_corners=True,
)
