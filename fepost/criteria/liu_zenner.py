"""Liu and Zenner: a mean over all planes.

Each mean comes as a root in MPa: `CaCm_mean` is <Ca^2 Cm^2>^(1/4), and `NaNm_mean` is <Na^2 Nm>^(1/3).
"""

import math

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths
from fepost.kernels.maths import root


def formula(
    Ca_rms: float, CaCm_mean: float, Na_rms: float, NaNm_mean: float, a: float, am: float, b: float, bn: float
) -> float:
    shear = a * Ca_rms * Ca_rms + am * (CaCm_mean * CaCm_mean) * (CaCm_mean * CaCm_mean)
    return root(7.5 * (shear + b * Na_rms * Na_rms + bn * NaNm_mean * NaNm_mean * NaNm_mean))


def calibrate(m: Strengths) -> Parameters:
    axial, torsion = m.s0 / 2, m.t0 / 2
    am = (m.s**2 - (m.k * torsion) ** 2) / (12 / 7 * torsion**4)
    bn = (m.s**2 - axial**2 - 4 / 21 * am * axial**4) / (15 / 14 * axial**3)
    return {"a": (3 * m.k**2 - 4) / 5, "am": am, "b": 2 * (3 - m.k**2) / 5, "bn": bn}


CRITERION = Criterion(
    name="liu_zenner",
    formula=formula,
    calibrate=calibrate,
    source="Zenner, Simburger and Liu (2000); Fojtik et al. (2021), Eqs. 9 and 20, corrected",
    k_range=(2 / math.sqrt(3), math.sqrt(3)),
    largest_at_corners=True,
)
