"""What the criteria give for load cases at a point."""

import math
from dataclasses import dataclass
from typing import Any

from fepost.arrays import Array
from fepost.errors import InputError, suggest
from fepost.status import Status

CRITERION_FIELDS = ("equivalent_stress", "fatigue_index", "life", "damage", "safety_factor", "plane_normal")
_CASE_FIELDS = ("design_life", "peak_stress")


@dataclass(frozen=True, eq=False)
class PointResult:
    """The fields of a model's result, such as `result["pcrn_life"]`, with a value for each case."""

    cases: list[str]
    criteria: tuple[str, ...]
    fields: dict[str, Array]
    skipped: dict[str, str]  # where all criteria were asked for: those that could not be evaluated, and why
    warnings: list[str]
    assumptions: list[str]
    estimates: list[str]

    def __getitem__(self, name: str) -> Array:
        if name not in self.fields:
            raise InputError(f"The result has no field '{name}'. {suggest(name, self.fields)}")
        return self.fields[name]

    def to_dict(self) -> dict[str, Any]:
        cases = [
            {"case": name}
            | {key: self[key][row].item() for key in _CASE_FIELDS}
            | {"criteria": {criterion: self._values(row, criterion) for criterion in self.criteria}}
            for row, name in enumerate(self.cases)
        ]
        return {"cases": cases} | {
            key: getattr(self, key) for key in ("skipped", "warnings", "assumptions", "estimates")
        }

    def _values(self, row: int, criterion: str) -> dict[str, Any]:
        present = [key for key in CRITERION_FIELDS if f"{criterion}_{key}" in self.fields]
        values = {key: self[f"{criterion}_{key}"][row].tolist() for key in present}
        status = Status(self[f"{criterion}_status"][row]).name.lower()
        return values | {"runout": values["life"] == math.inf, "status": status}
