"""The one evaluator: unit stresses of sites in, fatigue fields out."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fepost.arrays import Array, Floats
from fepost.criteria.criterion import Criterion, MeanAxesCriterion
from fepost.criteria.registry import criteria, find_criterion
from fepost.criteria.strengths import Strengths
from fepost.engine.calibration import calibrate
from fepost.engine.cost import sites_a_chunk
from fepost.engine.many_cycles import ManyCycles, counts_non_proportional
from fepost.engine.method import Method, Outcome
from fepost.engine.one_cycle import OneCycle
from fepost.engine.options import Options
from fepost.engine.paths import Sites, contiguous
from fepost.engine.remarks import remarks_on
from fepost.engine.safety import solve_safety
from fepost.engine.screening import Enclosure, can_be_screened, corner_quantities
from fepost.engine.stress_state import StressState
from fepost.engine.study import Studied, study
from fepost.errors import InputError, suggest
from fepost.kernels.compiling import when_compiling
from fepost.loads.load import Blocks, Harmonic, History, Load
from fepost.materials.material import Material
from fepost.status import Status

LOG_LIFE_RANGE = (-3.0, 15.0)


class Evaluator:
    """For one material under one set of loads. A site's result never depends on the sites evaluated with it."""

    def __init__(self, loads: Sequence[Load], material: Material, options: Options) -> None:
        self._arguments = list(loads), material, options
        self.options = options
        chosen = [
            find_criterion(name, options.mean_stress, options.compressive_mean_helps) for name in options.criteria
        ]
        for name in material.constants.keys() - criteria().keys():
            raise InputError(
                f"The material '{material.name}' gives constants for '{name}', which is no criterion. "
                f"{suggest(name, criteria())}"
            )
        self.loads = [study(load) for load in loads]
        _refuse_what_cannot_be_counted(chosen, self.loads)
        axial = Strengths(material, 1.0, f"The criterion '{chosen[0].name}'").curve("axial")
        shape = self.loads[0].shape if len(loads) == 1 else None
        is_plain_cycle = shape is not None and loads[0].repeats == 1
        self.design_life = options.design_life or (axial.cycles if is_plain_cycle else 1.0)
        cycles_a_pass = sum(load.cycles for load in self.loads) / options.critical_damage
        self.design_cycles = (
            max(self.design_life * cycles_a_pass, 1.0) if shape is None else self.design_life * cycles_a_pass
        )
        self._design_strength = float(axial.amplitude(self.design_cycles))
        self.methods = [
            Method(
                criterion,
                calibrate(criterion, material, options, self.design_cycles if shape else axial.cycles),
                getattr(criterion, "shear_measure", None) or options.shear_amplitude,
            )
            for criterion in chosen
        ]
        for method in self.methods:
            if isinstance(method.criterion, MeanAxesCriterion):
                method.criterion.weight_exponent(method.calibration.reference)  # to fail before the run
        self.route: OneCycle | ManyCycles = (
            OneCycle(shape, self.methods, options.shear_amplitude, cycles_a_pass)
            if shape is not None
            else ManyCycles(self.loads, self.design_life, options.critical_damage)
        )
        self._state = StressState(self.loads)
        self._enclosures = [Enclosure(load) for load in self.loads] if options.screening else []
        self._lock, self._is_compiled = threading.Lock(), False
        self.chunk_size = sites_a_chunk(self.loads, self.methods)
        remarks = remarks_on(material, self.methods, self.loads, options, shape is not None)
        self.warnings, self.assumptions, self.estimates = remarks.warnings, remarks.assumptions, remarks.estimates

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, self._arguments  # compiled code and addresses stay with their process

    def compile(self, on_compile: Callable[[], None] | None = None) -> None:
        """Load or compile the kernels, and prepare the loads. `on_compile` is called once, before any compiling."""
        with self._lock, when_compiling(on_compile):
            if not self._is_compiled:
                nothing = Sites(np.zeros((1, max(_channel_count(load.load) for load in self.loads), 6)))
                if self._enclosures:  # the site would be screened, and never reach the kernels
                    self.route.assess(nothing, self.methods)
                self._fields(nothing)
                self._is_compiled = True

    def evaluate(self, unit: Floats, residual: Floats | None = None, frames: Floats | None = None) -> dict[str, Array]:
        """`unit` is (sites, channels, 6) in MPa. The `residual` stress (sites, 6) is static, and no safety factor
        scales it. The rows of `frames` (sites, 3, 3) are the axes for the criteria that depend on them.
        """
        self.compile()
        sites = Sites(contiguous(unit), residual, frames)
        needed = max(_channel_count(load.load) for load in self.loads)
        if sites.unit.ndim != 3 or sites.unit.shape[1] < needed or sites.unit.shape[2] != 6:
            raise ValueError(f"the unit stresses must be (sites, {needed}, 6), not {sites.unit.shape}")
        if not np.isfinite(sites.unit).all() or (residual is not None and not np.isfinite(residual).all()):
            raise ValueError("the stresses must be finite: leave out the sites that have none")
        if len(sites):
            return self._fields(sites)
        return {name: values[:0] for name, values in self._fields(Sites(np.zeros((1, needed, 6)))).items()}

    def _fields(self, sites: Sites) -> dict[str, Array]:
        stressed = np.zeros(len(sites), bool) if sites.residual is None else np.asarray(sites.residual.any(axis=1))
        if not stressed.any():
            outcomes = self._screen_and_assess(replace(sites, residual=None))
        else:
            outcomes = {method.name: Outcome.empty(len(sites)) for method in self.methods}
            for chosen, group in ((stressed, sites[stressed]), (~stressed, replace(sites[~stressed], residual=None))):
                for name, outcome in (self._screen_and_assess(group) if len(group) else {}).items():
                    outcomes[name][chosen] = outcome
        fields: dict[str, Array] = {}
        for method in self.methods:
            fields |= {
                f"{method.name}_{key}": values for key, values in self._of_method(method, outcomes[method.name]).items()
            }
        return fields | self._state.fields(sites)

    def _screen_and_assess(self, sites: Sites) -> dict[str, Outcome]:
        screened = [method for method in self.methods if self._enclosures and can_be_screened(method)]
        outcomes = self._assess(sites, [method for method in self.methods if method not in screened])
        envelopes = [body.envelope(sites) for body in self._enclosures] if screened else []
        for method in screened:
            corners = np.concatenate([corner_quantities(method, envelope) for envelope in envelopes], axis=1)
            counts = np.repeat([body.cycles for body in self._enclosures], corners.shape[1] // len(envelopes))
            outcomes[method.name] = bound = self.route.bound(method, corners, counts)
            bound.status[:], bound.normal[:] = Status.SCREENED, np.nan
            if sites.residual is not None:
                bound.safety[:] = 1.0  # the bound's factor scales the residual stress too; only this much is proven
            needed = ~(self.design_life < bound.life * min(self.options.screening or 0.0, 1.0))
            if needed.any():
                bound[needed] = self._assess(sites[needed], [method])[method.name]
        return outcomes

    def _assess(self, sites: Sites, methods: list[Method]) -> dict[str, Outcome]:
        outcomes = self.route.assess(sites, methods) if methods else {}
        for method in methods:
            if sites.residual is not None or not self.route.scales_with_load(method):

                def uniform_safety(scaled: Sites, method: Method = method) -> Floats:
                    return self.route.assess(scaled, [method])[method.name].safety

                outcomes[method.name].safety = solve_safety(sites, outcomes[method.name].safety, uniform_safety)
        return outcomes

    def _of_method(self, method: Method, outcome: Outcome) -> dict[str, Array]:
        life = outcome.life if method.calibration.has_life else np.full(len(outcome.life), np.nan)
        with np.errstate(divide="ignore"):
            fields = {
                "equivalent_stress": outcome.index * self._design_strength,
                "fatigue_index": outcome.index,
                "life": life,
                "log_life": np.clip(np.log10(life), *LOG_LIFE_RANGE),
                "damage": self.design_life / life,
                "safety_factor": outcome.safety,
                "status": outcome.status,
            }
        undefined = np.isnan(outcome.index)  # a plugin's formula may have no value here
        if undefined.any():
            for values in fields.values():
                values[undefined] = Status.OUTSIDE_CRITERION_RANGE if values is outcome.status else np.nan
        if method.criterion.is_critical_plane:
            largest = np.take_along_axis(outcome.normal, np.abs(outcome.normal).argmax(axis=1)[:, None], axis=1)
            fields["plane_normal"] = outcome.normal * np.copysign(1.0, largest) + 0.0
        return fields


def _channel_count(load: Load) -> int:
    if isinstance(load, Harmonic | Blocks):
        return load.mean.shape[-1]
    return load.values.shape[1] if isinstance(load, History) else int(np.max(load.steps)) + 1


def _refuse_what_cannot_be_counted(chosen: list[Criterion], loads: list[Studied]) -> None:
    refused = [criterion.name for criterion in chosen if not counts_non_proportional(criterion)]
    load = next((load.load for load in loads if load.is_non_proportional), None)
    if refused and load is not None:
        working = [name for name, criterion in criteria().items() if counts_non_proportional(criterion)]
        raise InputError(
            f"Load '{load.name}' is not proportional, and {', '.join(refused)} cannot be rainflow counted under such a "
            f'load. Choose from {", ".join(working)}; or set counting = "cycle" to take the whole history as one cycle.'
        )
