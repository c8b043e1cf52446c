"""Mamiya and Castro: the largest box around the deviator's path, with the square of the peak hydrostatic stress.

The square makes a compressive mean harmful, as in the paper. With `alpha` and `beta` given, life follows their
curve `alpha N^beta`; otherwise the torsion curve takes its place.
"""

import math

from fepost.criteria.criterion import Criterion, Parameters
from fepost.criteria.strengths import Strengths
from fepost.errors import InputError
from fepost.kernels.maths import root
from fepost.materials.curves import Curve, PowerLaw


def formula(prism: float, Hmax: float, kappa: float, scale: float) -> float:
    return scale * root(prism * prism + kappa * Hmax * Hmax)


def calibrate(m: Strengths) -> Parameters:
    kappa = m.given["kappa"] if "kappa" in m.given else 9 / m.k**2 - 3
    return {"kappa": kappa, "scale": 1 if "alpha" in m.given else m.k}


def own_curve(given: Parameters) -> Curve | None:
    if "alpha" not in given and "beta" not in given:
        return None
    if not given.get("alpha", 0) > 0 > given.get("beta", 0):
        raise InputError(
            "The constants of prismatic_hull need both a positive 'alpha' and a negative 'beta', or neither."
        )
    return PowerLaw(strength=given["alpha"], cycles=1.0, slope=-1 / given["beta"], beyond_knee="extend")


CRITERION = Criterion(
    name="prismatic_hull",
    formula=formula,
    calibrate=calibrate,
    source="Mamiya and Castro, Eq. 1",
    also_needs=("s/t <= 1.73 unless kappa is given", lambda m: "kappa" in m.given or m.k <= math.sqrt(3) * (1 + 1e-9)),
    own_curve=own_curve,
    other_constants=("alpha", "beta"),
    largest_at_corners=True,
)
