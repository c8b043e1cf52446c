"""A material's strengths at one life: what a criterion is calibrated from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from fepost.errors import InputError
from fepost.materials.curves import Curve
from fepost.materials.material import Material

_EXAMPLES = {
    "axial": "{ amplitude = 240, cycles = 2e6, slope = 10 }",
    "torsion": "{ amplitude = 160, cycles = 2e6, slope = 12 }",
    "axial_repeated": "{ amplitude = 190, cycles = 2e6, slope = 10 }",
    "walker_exponent": "0.6",
    "mean_stress_sensitivity": "0.2",
}


@lru_cache(maxsize=16384)
def _amplitude_at(curve: Curve, cycles: float) -> float:
    """A numpy number, so that a calibration that divides by zero gives infinity and a message."""
    return np.float64(curve.amplitude(cycles))


@dataclass
class Strengths:
    """In MPa. Asking for a value that the material lacks raises an error that says what to add."""

    material: Material
    cycles: float
    asker: str = "The criterion"
    given: Mapping[str, float] = field(default_factory=dict)  # parameters that the material gives outright
    used: set[str] = field(default_factory=set)  # the material's keys that were asked for

    @property
    def s(self) -> float:
        """Fully reversed axial amplitude."""
        return self._amplitude("axial")

    @property
    def t(self) -> float:
        """Fully reversed torsion amplitude."""
        return self._amplitude("torsion")

    @property
    def s0(self) -> float:
        """Repeated (R = 0) axial strength, as maximum stress."""
        return 2 * self._amplitude("axial_repeated")

    @property
    def t0(self) -> float:
        """Repeated torsion strength, as maximum stress. Without a curve: Zenner's estimate (Fojtik, Eq. 27)."""
        if self.material.torsion_repeated is None:
            self.used.add("torsion_repeated")
            return 4 * self.t / (1 + 2 * self.s / self.s0)
        return 2 * self._amplitude("torsion_repeated")

    @property
    def k(self) -> float:
        return self.s / self.t

    @property
    def k0(self) -> float:
        return self.s0 / self.t0

    @property
    def su(self) -> float:
        """Tensile strength."""
        return self.constant("tensile_strength")

    def slope(self, curve: str) -> float:
        """The exponent of N ~ stress^-slope at finite life; infinite for a fatigue limit alone."""
        return self.curve(curve).finite_life_slope if self.curve(curve).has_life else math.inf

    def curve(self, name: str) -> Curve:
        return self._require(name)  # type: ignore[return-value]

    def constant(self, name: str) -> float:
        return np.float64(self._require(name))  # type: ignore[arg-type]

    def _amplitude(self, name: str) -> float:
        return _amplitude_at(self.curve(name), self.cycles)

    def _require(self, name: str) -> Curve | float:
        self.used.add(name)
        value: Curve | float | None = getattr(self.material, name)
        if value is None:
            raise InputError(
                f"{self.asker} needs '{name}', which the material '{self.material.name}' lacks. "
                f"Add it to [material], in the form {name} = {_EXAMPLES.get(name, '560')}"
            )
        return value
