"""PCr, as a plugin: `pip install ./plugins/example`, or `fepost run JOB --plugin fepost_pcr.py`."""

from typing import Any

from fepost import PlaneCriterion, root


def formula(Ca: float, Na: float, Nm: float, a: float, b: float, mean_weight: float) -> float:
    return root(a * Ca * Ca + b * (Na + mean_weight * Nm))


def calibrate(m: Any) -> dict[str, float]:
    k2 = m.k**2
    if k2 < 4 / 3:
        a, b = (k2 + root(k2 * k2 - k2)) / 2, m.s
    else:
        a, b = (4 * k2 / (4 + k2)) ** 2, 8 * m.s * k2 * (4 - k2) / (4 + k2) ** 2
    return {"a": a, "b": b, "mean_weight": m.t / m.s0}


CRITERIA = [
    PlaneCriterion(name="pcr", formula=formula, calibrate=calibrate, k_range=(1, 2), source="Papuga and Ruzicka (2008)")
]
