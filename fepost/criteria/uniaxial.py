"""The uniaxial methods: one stress signal, the axial curve, and a mean stress correction."""

from typing import Any

from fepost.criteria.criterion import Criterion, PlaneCriterion, SignalCriterion
from fepost.criteria.mean_stress import CORRECTIONS


def uniaxial_criteria(mean_stress: str, compressive_mean_helps: bool) -> list[Criterion]:
    formula, constant = CORRECTIONS[mean_stress]
    common: dict[str, Any] = {
        "formula": formula,
        "calibrate": lambda m: {"helps": float(compressive_mean_helps), "constant": constant(m)},
        "largest_at_corners": True,
    }
    return [
        SignalCriterion(
            name="signed_von_mises", signal="von_mises", source="Von Mises stress with the sign of the trace", **common
        ),
        SignalCriterion(
            name="max_principal", signal="principal", source="The principal stress of largest magnitude", **common
        ),
        PlaneCriterion(name="normal_plane", counts="normal", source="Normal stress on the worst plane", **common),
    ]
