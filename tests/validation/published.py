"""The published tables, as input to `point`."""

import json
from collections import defaultdict

from fepost.validation.point import point

_PARTS = {"amplitude": "amplitude", "mean": "mean", "phase": "phase_deg"}
_CURVES = {"f_1": ("axial", 1), "t_1": ("torsion", 1), "f_0": ("axial_repeated", 0.5), "t_0": ("torsion_repeated", 0.5)}


def table(reference, name):
    return json.loads((reference / "outside" / f"{name}.json").read_text(encoding="utf-8"))


def limits(material):
    keys = {curve: {"amplitude": share * material[key]} for key, (curve, share) in _CURVES.items() if key in material}
    return keys | {"tensile_strength": material.get("Rm")}


def columns(loads):
    return {f"{xx}_{ours}": [load[xx][theirs] for load in loads] for xx in loads[0] for ours, theirs in _PARTS.items()}


def evaluate(cases, criterion, field="fatigue_index", material=limits, load="load"):
    """The field of each case, by its id."""
    by_material = defaultdict(list)
    for case in cases:
        by_material[case["material"]["name"]].append(case)
    values = {}
    for group in by_material.values():
        result = point(columns([case[load] for case in group]), material(group[0]["material"]), criterion)
        values |= {case["id"]: value for case, value in zip(group, result[f"{criterion}_{field}"], strict=True)}
    return values


def printed(cases, column):
    """The printed index errors, but for those that the table marks as misprints."""
    return {
        case["id"]: case["error_index_percent"][column]
        for case in cases
        if column in case["error_index_percent"] and column not in case["not_reproduced"]
    }


def errors(indices, wanted):
    return {name: 100 * (indices[name] - 1) for name in wanted}
