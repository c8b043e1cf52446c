"""What a criterion is made of.

A formula is a plain function of named numbers. Names that the engine knows are *quantities* of the cycle, in MPa;
the other names are *parameters*, which `calibrate` returns for the strengths at one life.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal

from fepost.criteria.strengths import Strengths
from fepost.materials.curves import Curve, PowerLaw
from fepost.materials.material import Material

Formula = Callable[..., Any]
Parameters = Mapping[str, float]

PLANE_QUANTITIES = ("Ca", "Cm", "Na", "Nm", "Nmax", "Hmax")
POINT_QUANTITIES = (
    *("Ja", "Hmax", "Hm", "mises_max", "S1_max", "S3_min", "prism"),
    *("Ta_rms", "Ca_rms", "CaCm_mean", "Na_rms", "NaNm_mean"),
    *("normal_amplitudes", "shear_amplitudes", "normal_means", "shear_means"),
    *("meso_shear", "pressure"),
)

_ANY_CURVE = PowerLaw(strength=200.0, slope=10.0)
_HAS_EVERYTHING = Material(
    axial=PowerLaw(strength=280.0, slope=10.0),
    torsion=_ANY_CURVE,
    axial_repeated=_ANY_CURVE,
    torsion_repeated=PowerLaw(strength=180.0, slope=10.0),
    tensile_strength=600.0,
)


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """A formula of quantities that need no plane. It returns the equivalent fully reversed axial amplitude."""

    name: str
    formula: Formula
    calibrate: Callable[[Strengths], Parameters]
    source: str = ""
    k_range: tuple[float, float] = (0.0, math.inf)  # of s/t
    also_needs: tuple[str, Callable[[Strengths], bool]] | None = None  # a further condition, in words and as a test
    depends_on_axes: bool = False
    # True if, along each quantity with the others held, the formula is largest at an end. Screening relies on it.
    largest_at_corners: bool = False
    own_curve: Callable[[Parameters], Curve | None] | None = None  # from given constants, in place of the axial curve
    other_constants: tuple[str, ...] = ()  # that a material may give, besides the formula's parameters

    known_quantities: ClassVar[tuple[str, ...]] = POINT_QUANTITIES
    is_critical_plane: ClassVar[bool] = False

    @cached_property
    def quantities(self) -> tuple[str, ...]:
        return tuple(name for name in inspect.signature(self.formula).parameters if name in self.known_quantities)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(name for name in inspect.signature(self.formula).parameters if name not in self.known_quantities)

    @property
    def needs(self) -> tuple[str, ...]:
        """The keys of a material that the calibration asks for."""
        probe = Strengths(_HAS_EVERYTHING, 1e6, used={"axial"})
        self.calibrate(probe)
        return tuple(sorted(probe.used))

    @property
    def valid_range(self) -> str:
        low, high = self.k_range
        bounds = [f"{low:.3g} <="] * (low > 0) + ["s/t"] + [f"<= {high:.3g}"] * (high < math.inf)
        conditions = [" ".join(bounds)] * (len(bounds) > 1) + ([self.also_needs[0]] if self.also_needs else [])
        return " and ".join(conditions) or "any"

    def is_valid(self, strengths: Strengths) -> bool:
        low, high = self.k_range
        if (low > 0 or high < math.inf) and not low * (1 - 1e-9) <= strengths.k <= high * (1 + 1e-9):
            return False
        return self.also_needs is None or bool(self.also_needs[1](strengths))


@dataclass(frozen=True, kw_only=True)
class PlaneCriterion(Criterion):
    """A formula of Ca, Cm, Na, Nm, Nmax and Hmax, taken on the plane where it, or else Ca, is largest."""

    plane: Literal["largest_value", "largest_shear"] = "largest_value"
    counts: Literal["shear", "normal"] | None = "shear"  # the signal that rainflow counts on a plane, if any will do
    shear_measure: str | None = None  # in place of the job's choice
    # With the formula's arguments: what lies under a root in it. The search also looks where that is barely positive.
    guide: Formula | None = None

    known_quantities: ClassVar[tuple[str, ...]] = PLANE_QUANTITIES
    is_critical_plane: ClassVar[bool] = True


@dataclass(frozen=True, kw_only=True)
class MeanAxesCriterion(Criterion):
    """A formula on the two planes at `off_angle` from the weighted mean direction of the first principal stress."""

    off_angle: Callable[[Strengths], float]
    weight_exponent: Callable[[Strengths], float]

    known_quantities: ClassVar[tuple[str, ...]] = PLANE_QUANTITIES
    is_critical_plane: ClassVar[bool] = True


@dataclass(frozen=True, kw_only=True)
class SignalCriterion(Criterion):
    """A formula of Na and Nm, the amplitude and the mean of one signed stress."""

    signal: Literal["von_mises", "principal"]

    known_quantities: ClassVar[tuple[str, ...]] = ("Na", "Nm")
