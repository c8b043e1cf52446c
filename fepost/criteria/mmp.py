"""Manson-McKnight-Papuga: amplitudes and means component by component. It ignores phase and depends on the axes."""

import math

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths
from fepost.kernels.lanes import where
from fepost.kernels.maths import root


def formula(
    normal_amplitudes: float,
    shear_amplitudes: float,
    normal_means: float,
    shear_means: float,
    S1_max: float,
    S3_min: float,
    k: float,
    X: float,
    w: float,
) -> float:
    amplitude = root(normal_amplitudes * normal_amplitudes + k * k * shear_amplitudes * shear_amplitudes)
    mean = root(normal_means * normal_means + X * X * shear_means * shear_means)
    tensile = abs(S1_max) >= abs(S3_min) * (1 - 1e-6)  # a tie counts as tensile, whatever the rounding
    beta = where(tensile, S1_max, S3_min) / max(S1_max - S3_min, 1e-100)
    return max(amplitude, 1e-100) ** w * max(amplitude + beta * mean, 1e-100) ** (1 - w)


def calibrate(m: Strengths) -> Parameters:
    w = math.log2(m.s0 / m.s)
    exponent = 1 / max(1 - w, 0.01)  # w reaches 1 at the end of the valid range, where the mean has no effect
    return {"k": m.k, "X": 2 * m.k * ((2 * m.t / m.t0) ** exponent - 1), "w": min(w, 1)}


CRITERION = Criterion(
    name="mmp",
    formula=formula,
    calibrate=calibrate,
    source="Papuga and Fojtik (2017); Fojtik et al. (2021), Eqs. 12 and 22",
    also_needs=("s < s0 < 2 s and t0 <= 2 t", lambda m: m.s < m.s0 < 2 * m.s and m.t0 <= 2 * m.t),
    depends_on_axes=True,
)
