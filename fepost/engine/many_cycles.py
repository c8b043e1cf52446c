"""The route for counted histories, block spectra and duty cycles: damage is summed by Miner's rule."""

from functools import cached_property

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import MeanAxesCriterion, PlaneCriterion, SignalCriterion
from fepost.engine import shapes
from fepost.engine.damage_at_points import PointDamage
from fepost.engine.damage_of_scalar import ScalarDamage
from fepost.engine.damage_on_planes import PlaneDamage
from fepost.engine.duty import Part, plane_parts
from fepost.engine.method import ENDLESS_LOG, Method, Outcome
from fepost.engine.paths import Path, Sites
from fepost.engine.shapes import Shape
from fepost.engine.statuses import statuses
from fepost.engine.study import Studied, common_scalar
from fepost.kernels import blocks
from fepost.kernels.counted import damage as columns
from fepost.kernels.counted.damage import SUMMARY, summarise_tallies

_NOTABLE_SHARE = 0.01  # of the damage, from cycles at lives where the criterion is outside its range
_ANY_DAMAGE = 1e-200  # the allowed sum where there is only a fatigue limit, which no cycle may exceed


def counts_non_proportional(criterion: object) -> bool:
    """Whether a criterion has a signal to count at each site. Counting follows either Cm or Hmax, not both."""
    if isinstance(criterion, PlaneCriterion):
        if criterion.counts == "normal":
            return set(criterion.quantities) <= {"Na", "Nm", "Nmax"}
        return criterion.counts is not None and not {"Cm", "Hmax"} <= set(criterion.quantities)
    return isinstance(criterion, SignalCriterion)


class ManyCycles:
    def __init__(self, loads: list[Studied], design_life: float, critical_damage: float) -> None:
        self._loads, self._design_life, self._critical_damage = loads, design_life, critical_damage
        self._sums: dict[tuple[str, bool], PlaneDamage | PointDamage | ScalarDamage] = {}
        self._duties: dict[float, list[Part]] = {}

    def scales_with_load(self, method: Method) -> bool:
        """Whether the kernels' safety factor holds: not where the choice of axes or instant moves with the load."""
        return not isinstance(method.criterion, MeanAxesCriterion) and "pressure" not in method.criterion.quantities

    def assess(self, sites: Sites, methods: list[Method]) -> dict[str, Outcome]:
        return {method.name: self._outcome(method, self.summarise(sites, method)) for method in methods}

    def summarise(self, sites: Sites, method: Method) -> Floats:
        return self.damage_sum(method, sites.residual is not None).summarise(sites, self._target(method))

    def bound(self, method: Method, corners: Floats, counts: Floats) -> Outcome:
        """The outcome if every one of the (sites, corners, rows) quantities came `counts` times."""
        summaries = np.zeros((len(corners), SUMMARY))
        summarise_tallies(method.law, blocks.pack(corners, counts), self._target(method), summaries)
        return self._outcome(method, summaries)

    def damage_sum(self, method: Method, has_residual: bool) -> PlaneDamage | PointDamage | ScalarDamage:
        key = method.name, has_residual and isinstance(method.criterion, SignalCriterion)
        if key not in self._sums:
            self._sums[key] = self._choose_sum(method, has_residual)
        return self._sums[key]

    def _choose_sum(self, method: Method, has_residual: bool) -> PlaneDamage | PointDamage | ScalarDamage:
        criterion, (scalar, counts) = method.criterion, self._scalar or (None, np.zeros(0))
        if isinstance(criterion, SignalCriterion) and scalar is not None and not has_residual:
            return ScalarDamage(method, criterion, scalar, counts, self._target(method))
        if method.plane_rule is None:
            return PointDamage(method, self._loads)
        slope = method.calibration.slope
        if slope not in self._duties:
            self._duties[slope] = plane_parts(self._loads, slope)
        by_shear = method.plane_rule == "largest_shear"
        on_circle = scalar is not None and (by_shear or method.grows_with_shear(scalar.amplitude, scalar.mean))
        largest = [_largest_cycle(load, slope) for load in self._loads] if by_shear else []
        return PlaneDamage(method, self._duties[slope], largest, scalar.direction if scalar and on_circle else None)

    @cached_property
    def _scalar(self) -> tuple[shapes.Scalar, Floats] | None:
        return common_scalar(self._loads)

    def _target(self, method: Method) -> float:
        return self._critical_damage / self._design_life if method.calibration.has_life else _ANY_DAMAGE

    def _outcome(self, method: Method, summaries: Floats) -> Outcome:
        table, damage, safety = method.calibration, summaries[:, columns.DAMAGE], summaries[:, columns.SAFETY].copy()
        shortest = np.exp(np.minimum(summaries[:, columns.SHORTEST_LIFE], ENDLESS_LOG))
        outside = summaries[:, columns.DAMAGE_OUT_OF_RANGE] > _NOTABLE_SHARE * damage
        status = statuses(table, shortest, outside | ~table.valid[table.design_row])
        with np.errstate(divide="ignore", over="ignore"):
            return Outcome(
                1 / safety, self._critical_damage / damage, safety, status, summaries[:, columns.NORMAL :][:, :3]
            )


def _largest_cycle(load: Studied, slope: float) -> Shape:
    if load.shape is not None:
        return load.shape
    if load.family is not None:
        sizes = np.sqrt((load.family.terms[:, 1:] ** 2).sum(axis=(1, 2)))
        return load.family.member(int(np.argmax(load.family.counts ** (1 / slope) * sizes)))
    if isinstance(load.history, Path):
        return shapes.sampled(load.history)
    if load.history is None:
        raise ValueError("a studied load has a shape, a spectrum or a history")
    return Shape(load.history, load.history, load.history)
