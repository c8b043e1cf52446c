"""The route for a job with a single closed cycle."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import MeanAxesCriterion
from fepost.engine import planes
from fepost.engine.method import ENDLESS_LOG, Method, Outcome
from fepost.engine.paths import Sites, contiguous
from fepost.engine.quantities import Quantities
from fepost.engine.shapes import Shape
from fepost.engine.statuses import statuses
from fepost.kernels import blocks
from fepost.kernels.cycle import outcome as columns
from fepost.kernels.cycle.outcome import OUTCOME, conclude_candidates


class OneCycle:
    def __init__(self, shape: Shape, methods: list[Method], shear_amplitude: str, cycles_a_pass: float) -> None:
        """`cycles_a_pass` is the load's repeats over the critical damage sum."""
        self._shape, self._methods = shape, methods
        self._shear_amplitude, self._cycles_a_pass = shear_amplitude, cycles_a_pass

    @cached_property
    def _on_mohr_circle(self) -> set[str]:
        scalar = self._shape.scalar
        searched = [method for method in self._methods if method.plane_rule == "largest_value" and scalar is not None]
        return {method.name for method in searched if scalar and method.grows_with_shear(scalar.amplitude, scalar.mean)}

    def scales_with_load(self, method: Method) -> bool:
        """Whether the kernels' safety factor holds. The weighted mean axes move with the level of the load."""
        return not isinstance(method.criterion, MeanAxesCriterion)

    def assess(self, sites: Sites, methods: list[Method]) -> dict[str, Outcome]:
        quantities = Quantities(self._shape, sites, self._shear_amplitude)
        figures: dict[str, Floats] = {}
        searches: dict[str | None, list[Method]] = defaultdict(list)
        for method in methods:
            if method.plane_rule != "largest_value":
                figures[method.name] = _conclude(method, quantities.candidates(method))
            elif method.name in self._on_mohr_circle and sites.residual is None:
                searches[None].append(method)
            else:
                searches[method.shear_amplitude].append(method)
        for shear_amplitude, group in searches.items():
            if shear_amplitude is None and (scalar := self._shape.scalar):
                tensors = contiguous(sites.combine(scalar.direction[None])[:, 0])
                found = planes.on_mohr_circle(tensors, float(scalar.amplitude[0]), float(scalar.mean[0]), group)
            else:
                found = planes.on_worst_planes(quantities.outline, group)
            figures.update(zip((method.name for method in group), found, strict=True))
        return {method.name: self._outcome(method, figures[method.name]) for method in methods}

    def bound(self, method: Method, corners: Floats, counts: Floats) -> Outcome:
        """The outcome of the worst among (sites, corners, rows) quantities."""
        return self._outcome(method, _conclude(method, corners))

    def _outcome(self, method: Method, figures: Floats) -> Outcome:
        table, log_life = method.calibration, figures[:, columns.LOG_LIFE]
        cycles = np.where(log_life < ENDLESS_LOG, np.exp(np.minimum(log_life, ENDLESS_LOG)), np.inf)
        outside = np.full(len(cycles), not table.valid[table.design_row])
        if not table.valid.all():
            outside |= np.interp(log_life, np.log(table.cycles), 1.0 * table.valid) < 0.5
        return Outcome(
            index=figures[:, columns.STRESS] / table.strength[table.design_row],
            life=cycles / self._cycles_a_pass,
            safety=figures[:, columns.SAFETY].copy(),
            status=statuses(table, cycles, outside),
            normal=figures[:, columns.NORMAL :],
        )


def _conclude(method: Method, candidates: Floats) -> Floats:
    """(sites, OUTCOME) from (sites, candidates, rows)."""
    figures = np.zeros((len(candidates), OUTCOME))
    if candidates.shape[1] > 1:
        conclude_candidates(method.law, blocks.pack(candidates), figures)
        return figures
    figures[:, columns.STRESS], figures[:, columns.LOG_LIFE], figures[:, columns.SAFETY] = method.conclude(
        candidates[:, 0]
    )
    if method.criterion.is_critical_plane:
        figures[:, columns.NORMAL :] = candidates[:, 0, :3]
    return figures
