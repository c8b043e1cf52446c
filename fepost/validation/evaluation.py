"""Load cases and histories at a point, through the same evaluator as the nodes of a model."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args, get_origin

import numpy as np

from fepost.arrays import Array, Floats
from fepost.criteria.registry import criteria as known_criteria
from fepost.criteria.registry import find_criterion
from fepost.engine.evaluator import Evaluator
from fepost.engine.options import Options
from fepost.errors import InputError, suggest
from fepost.loads.load import Harmonic, Load
from fepost.materials.spec import MaterialSpec
from fepost.validation.cases import Cases
from fepost.validation.point_result import PointResult

_SURFACE_PLANE = np.array([1.0, 1.0, 0.0, 0.0, 0.0, 0.0])


@dataclass(frozen=True, eq=False)
class Batch:
    """Rows that share a load, a material and a design life, and so one evaluator."""

    rows: list[int]
    load: Load
    unit: Floats  # (rows, channels, 6)
    material: MaterialSpec
    design_life: float | None = None


def make_options(criteria: str | Iterable[str] | None, keys: dict[str, Any]) -> Options:
    """Options from a caller's keywords. No criteria stands for all that can be evaluated."""
    types = {option.name: option.type for option in fields(Options) if option.name not in ("criteria", "screening")}
    keys = {key: value for key, value in keys.items() if value is not None}
    for key, value in keys.items():
        if key not in types:
            raise InputError(f"'{key}' is no option. {suggest(key, types)}")
        if get_origin(types[key]) is Literal:
            if value not in get_args(types[key]):
                raise InputError(f"{key} = '{value}' is not known. {suggest(str(value), get_args(types[key]))}")
        elif types[key] is not bool and (isinstance(value, str) or not 0 < value < math.inf):
            raise InputError(f"{key} is {value!r}. Give a number above 0.")
    words = [criteria] if isinstance(criteria, str) else criteria or []
    names = [name.lower() for word in words for name in word.replace(",", " ").split()]
    names = [] if names == ["all"] else [find_criterion(name).name for name in names]
    return Options(criteria=tuple(dict.fromkeys(names)), **keys)


def case_batches(cases: Cases, materials: Sequence[MaterialSpec], use_cycles: bool) -> list[Batch]:
    """A case becomes a static tensor and, for each frequency, the tensors of its sine and cosine."""
    members: dict[tuple[Any, ...], list[tuple[int, Floats]]] = {}
    for row, material in enumerate(materials):
        waves = _waves(cases.amplitude[row], cases.mean[row], cases.phase[row], cases.frequency[row])
        life = float(cases.cycles[row]) if use_cycles else None
        members.setdefault((id(material), life, tuple(waves)), []).append((row, np.array(list(waves.values()))))
    batches = []
    for (_, life, shapes), group in members.items():
        rows, units = zip(*group, strict=True)
        amplitude, phase, frequency = np.array(shapes).T
        load = Harmonic(mean=1 - amplitude, amplitude=amplitude, phase=phase, frequency=frequency)
        batches.append(Batch(list(rows), load, np.array(units), materials[rows[0]], life))
    return batches


def _waves(amplitude: Floats, mean: Floats, phase: Floats, frequency: Floats) -> dict[tuple[float, ...], Floats]:
    """Each channel's tensor, by its amplitude, phase and frequency."""
    waves: dict[tuple[float, ...], Floats] = {}
    lowest = frequency[amplitude != 0].min() if amplitude.any() else 1.0
    for each in np.unique(frequency[amplitude != 0]):
        for shift, part in ((0.0, np.cos), (90.0, np.sin)):
            tensor = amplitude * (frequency == each) * np.round(part(np.radians(phase)), 15)
            if tensor.any():
                waves[1.0, shift, each / lowest] = tensor
    waves = waves or {(1.0, 0.0, 1.0): amplitude}
    return waves | {(0.0, 0.0, 1.0): mean} if mean.any() else waves


def evaluate(names: list[str], batches: list[Batch], options: Options, warnings: list[str]) -> PointResult:
    skipped: dict[str, str] = {}
    if not options.criteria:
        skipped = _refusals(batches, options)
        options = replace(options, criteria=tuple(name for name in known_criteria() if name not in skipped))
        if not options.criteria:
            raise InputError(next(iter(skipped.values())))
    values: dict[str, Array] = {"design_life": np.empty(len(names))}
    warnings, assumptions, estimates, factors = list(warnings), [], [], {}
    for batch in batches:
        evaluator = _evaluator(batch, options)
        evaluator.compile()
        spec, residual = batch.material, None
        if spec.residual_stress:
            residual = np.tile(spec.residual_stress * _SURFACE_PLANE, (len(batch.rows), 1))
            assumptions.append(f"The residual stress of {spec.residual_stress:g} MPa acts in xx and yy.")
        if spec.notch is not None:
            warnings.append("Notch support needs a mesh, and is not applied at a point.")
        for key, part in evaluator.evaluate(batch.unit, residual).items():
            values.setdefault(key, np.empty((len(names), *part.shape[1:]), part.dtype))[batch.rows] = part
        values["design_life"][batch.rows] = evaluator.design_life
        material = spec.build()
        warnings += evaluator.warnings + _overloads(values["peak_stress"][batch.rows].max(), spec)
        assumptions += evaluator.assumptions
        estimates += material.estimates + evaluator.estimates
        factors |= material.factors
    assumptions += [f"The strengths are multiplied by {value:.3f} for {cause}." for cause, value in factors.items()]
    notes = (list(dict.fromkeys(sentences)) for sentences in (warnings, assumptions, estimates))
    return PointResult(names, options.criteria, values, skipped, *notes)


def _evaluator(batch: Batch, options: Options) -> Evaluator:
    options = replace(options, design_life=batch.design_life or options.design_life)
    return Evaluator([batch.load], batch.material.build(), options)


def _refusals(batches: list[Batch], options: Options) -> dict[str, str]:
    """Why a criterion cannot be evaluated, for each that cannot. That depends on the material alone among cases."""
    refusals = {}
    for batch in {id(batch.material): batch for batch in batches}.values():
        for name in [name for name in known_criteria() if name not in refusals]:
            try:
                _evaluator(batch, replace(options, criteria=(name,)))
            except InputError as error:
                refusals[name] = str(error)
    return refusals


def _overloads(peak_stress: float, material: MaterialSpec) -> list[str]:
    if material.tensile_strength and peak_stress > 2 * material.tensile_strength:
        return ["Stresses are far above the tensile strength. They are taken in MPa unless the heading names a unit."]
    if material.yield_strength and peak_stress > material.yield_strength:
        return ["Stresses are above the yield strength, where the elastic assumption fails."]
    return []
