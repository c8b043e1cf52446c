"""An S-N curve as a job or a material file states it."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fepost.materials import curves
from fepost.materials.block import Block, Negative, Number, Positive

Life = Annotated[Number, Field(ge=1, le=1e15)]

# For each model: the keys that it needs, and the further ones that it takes.
_KEYS = {
    "power": ({"amplitude"}, {"slope", "beyond_knee"}),
    "basquin": ({"b"}, {"sigma_f", "a", "beyond_knee"}),
    "kohout_vechet": ({"a", "beta", "B", "C"}, set()),
    "ff": ({"sigma_0", "sigma_c", "a2"}, set()),
    "table": ({"points"}, {"beyond_knee"}),
}
_COMMON_KEYS = {"model", "cycles", "valid_cycles"}
_STEEPEST_SLOPE = 1.0  # anything steeper is Basquin's exponent typed in place of the slope


class CurveSpec(Block):
    """Amplitudes in MPa against cycles. `model` says which of the other keys apply."""

    model: Literal["power", "basquin", "kohout_vechet", "ff", "table"] = "power"
    amplitude: Positive | None = None
    cycles: Life | None = None
    slope: Number | None = None
    beyond_knee: curves.BeyondKnee | None = None
    sigma_f: Positive | None = None  # stress = sigma_f (2N)^b
    a: Positive | None = None  # stress = a N^b, and Kohout-Vechet's a
    b: Negative | None = None
    beta: Negative | None = None
    B: Annotated[Number, Field(ge=0)] | None = None
    C: Positive | None = None
    sigma_0: Positive | None = None
    sigma_c: Positive | None = None
    a2: Positive | None = None
    points: list[tuple[Life, Positive]] | None = None  # [cycles, amplitude]
    valid_cycles: tuple[Life, Life] | None = None  # the lives that the tests covered

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed, optional = _KEYS[self.model]
        given = {key for key, value in self if value is not None}
        if foreign := sorted(given - needed - optional - _COMMON_KEYS):
            homes = " or ".join(f'"{model}"' for model, keys in _KEYS.items() if foreign[0] in keys[0] | keys[1])
            raise ValueError(f"'{foreign[0]}' is no key of model \"{self.model}\". Remove it, or set model = {homes}.")
        if missing := sorted(needed - given):
            raise ValueError(f'a curve of model "{self.model}" needs {", ".join(missing)}.')
        if self.valid_cycles and self.valid_cycles[0] >= self.valid_cycles[1]:
            raise ValueError("valid_cycles is [shortest life, longest life].")
        self.build()
        return self

    def build(self) -> curves.Curve:
        common: dict[str, Any] = self.model_dump(include={"cycles", "valid_cycles"}, exclude_none=True)
        keys = self.model_dump(exclude=_COMMON_KEYS, exclude_none=True)
        return _BUILDERS[self.model](common, **keys)


def _power(
    common: dict[str, Any], amplitude: float, slope: float | None = None, beyond_knee: curves.BeyondKnee | None = None
) -> curves.Curve:
    if slope is None:
        if beyond_knee not in (None, "limit"):
            raise ValueError("beyond_knee needs a slope. Add the slope, or remove beyond_knee for a fatigue limit.")
        return curves.Limit(strength=amplitude, **common)
    if slope < _STEEPEST_SLOPE:
        raise ValueError(
            f"slope = {slope:g} is not the k of N = cycles (amplitude / stress)^k, which is usually 3 to 30. "
            "From Basquin's exponent b it is -1/b."
        )
    if "cycles" not in common:
        raise ValueError("a curve with a slope needs `cycles`, the life at which `amplitude` holds.")
    return curves.PowerLaw(strength=amplitude, slope=slope, beyond_knee=beyond_knee or "haibach", **common)


def _basquin(
    common: dict[str, Any],
    b: float,
    sigma_f: float | None = None,
    a: float | None = None,
    beyond_knee: curves.BeyondKnee | None = None,
) -> curves.Curve:
    if sigma_f is not None and a is None:
        a = sigma_f * 2**b
    elif sigma_f is not None or a is None:
        raise ValueError("give either sigma_f, for stress = sigma_f (2N)^b, or a, for stress = a N^b.")
    _check_exponent("b", b)
    if "cycles" not in common and beyond_knee not in (None, "extend"):
        raise ValueError("beyond_knee needs `cycles`, the life at the knee.")
    beyond_knee = beyond_knee or ("haibach" if "cycles" in common else "extend")
    strength = a * common.get("cycles", curves.REFERENCE_CYCLES) ** b
    return curves.PowerLaw(strength=strength, slope=-1 / b, beyond_knee=beyond_knee, **common)


def _kohout_vechet(common: dict[str, Any], a: float, beta: float, B: float, C: float) -> curves.Curve:
    _check_exponent("beta", beta)
    if B >= C:
        raise ValueError("B, the life at the upper bend, must be less than C, the life at the lower bend.")
    return curves.KohoutVechet(a=a, beta=beta, B=B, C=C, **common)


def _ff(common: dict[str, Any], sigma_0: float, sigma_c: float, a2: float) -> curves.Curve:
    if sigma_c >= sigma_0:
        raise ValueError("sigma_c, the fatigue limit, must be less than sigma_0, the strength at a quarter cycle.")
    last = common.get("cycles", curves.FF_LAST_CYCLE)
    first, longest = common.get("valid_cycles", (1.0, math.inf))
    if last > curves.FF_LAST_CYCLE or first >= last:
        raise ValueError("the FF function ends at `cycles`, which is 1e7 at most and lies after valid_cycles' start.")
    return curves.FF(sigma_0=sigma_0, sigma_c=sigma_c, a2=a2, cycles=last, valid_cycles=(first, min(longest, last)))


def _table(
    common: dict[str, Any], points: list[tuple[float, float]], beyond_knee: curves.BeyondKnee = "haibach"
) -> curves.Curve:
    if len(points) < 2:
        raise ValueError("a table needs two or more points, each [cycles, amplitude].")
    points = sorted(points)
    for (life, strength), (next_life, next_strength) in pairwise(points):
        if next_life == life or next_strength > strength:
            raise ValueError(
                f"points [{life:g}, {strength:g}] and [{next_life:g}, {next_strength:g}]: "
                "each life may appear once, and the amplitude must not rise with the life."
            )
    lives, strengths = zip(*points, strict=True)
    if strengths[0] / strengths[-1] > (lives[-1] / lives[0]) ** (1 / _STEEPEST_SLOPE):
        raise ValueError("the amplitudes fall faster than the lives grow. Each point is [cycles, amplitude].")
    if strengths[0] == strengths[-1]:
        raise ValueError("all amplitudes are equal. For a fatigue limit write { amplitude = ... }.")
    common = {"cycles": lives[-1], "valid_cycles": (lives[0], lives[-1])} | common
    return curves.Tabulated(lives=lives, strengths=strengths, beyond_knee=beyond_knee, **common)


def _check_exponent(key: str, exponent: float) -> None:
    if -1 / exponent < _STEEPEST_SLOPE:
        raise ValueError(f"{key} = {exponent:g} is the exponent on the life, usually -0.03 to -0.3: -1/k for slope k.")


_BUILDERS: dict[str, Any] = {
    "power": _power,
    "basquin": _basquin,
    "kohout_vechet": _kohout_vechet,
    "ff": _ff,
    "table": _table,
}
