"""Damage of a duty cycle for the criteria that sum it on each plane."""

from functools import cache

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import PlaneCriterion
from fepost.engine import planes
from fepost.engine.duty import Counted, Layout, Part, lay_out
from fepost.engine.method import Method, shear_law
from fepost.engine.paths import Sites, contiguous
from fepost.engine.shapes import Shape
from fepost.kernels import sphere
from fepost.kernels.counted import on_plane
from fepost.kernels.counted.beam import ENTRY
from fepost.kernels.counted.damage import SUMMARY
from fepost.kernels.counted.worst_plane import damage_on_frames, summarise_planes
from fepost.kernels.stress_state import outer_axes

# Rows of (step in radians, frames kept, margin in log stress), by the freedom of the search.
_COARSE = {
    1: [(0.04, 3, 0.02), (0.01, 2, 0.005), (0.002, 2, 0.002)],
    2: [(0.1, 14, 0.05), (0.06, 10, 0.02), (0.035, 8, 0.01), (0.02, 6, 0.005), (0.01, 4, 0.003), (0.005, 3, 0.002)],
    3: [(0.13, 24, 0.1), (0.08, 16, 0.05), (0.05, 12, 0.03), (0.03, 10, 0.02), (0.018, 8, 0.015), (0.01, 6, 0.015)],
}
_FINE = [(0.035, 4, 0.008), (0.02, 3, 0.005), (0.01, 2, 0.003)]
_EXACT = [(0.005, 6, 0.002), (0.0025, 6, 0.001), (0.0012, 6, 0.0005), (0.0006, 4, 0.0002)]  # to tell ties
_SPACING = 0.1  # radians between the frames kept on a stand-in, which may rank two peaks wrongly
_POOL = 1500


def frames_of(normals: Floats, directions: int) -> Floats:
    """(normals x directions, ENTRY): each plane with directions spread over half a turn."""
    helper = np.where(np.abs(normals[:, 2:]) < 0.9, [0.0, 0.0, 1.0], [1.0, 0.0, 0.0])
    first = np.cross(normals, helper)
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    # Staggered from plane to plane, so that neighbours fill each other's gaps.
    angles = (np.arange(directions) + (np.arange(len(normals))[:, None] * 0.382) % 1)[..., None] * np.pi / directions
    frames = np.zeros((len(normals), directions, ENTRY))
    frames[..., :3] = normals[:, None]
    frames[..., 3:6] = np.cos(angles) * first[:, None] + np.sin(angles) * np.cross(normals, first)[:, None]
    return frames.reshape(-1, ENTRY)


@cache
def _grid(freedom: int) -> Floats:
    return (frames_of(sphere.spiral(128), 6) if freedom == 3 else frames_of(sphere.spiral(192), 1))[None]


def _on_mohr_circle(tensors: Floats) -> Floats:
    major, minor = (axis[:, None] for axis in outer_axes(tensors))
    angles = np.linspace(0, np.pi / 2, 21)[:, None]
    frames = np.zeros((len(tensors), len(angles), ENTRY))
    frames[..., :3] = np.cos(angles) * major + np.sin(angles) * minor
    frames[..., 3:6] = np.cos(angles) * minor - np.sin(angles) * major
    return frames


def _schedule(rows: list[tuple[float, int, float]], spacing: float = 0.0) -> Floats:
    return np.array([(*row, max(1.2 * row[0], spacing)) for row in [*rows, (0, 0, 0)]], float)


def _thorough(rows: list[tuple[float, int, float]]) -> list[tuple[float, int, float]]:
    """The mean shear jumps with a cycle's span, so its damage peaks on slivers that only many tries will hit."""
    return [(share * step, 2 * kept, 1.5 * margin) for step, kept, margin in rows for share in (1.0, 0.8)]


class PlaneDamage:
    def __init__(self, method: Method, duty: list[Part], largest_cycles: list[Shape], scalar: Floats | None) -> None:
        """`scalar` is the channel vector that all loads are multiples of, if Mohr's circle holds the worst plane."""
        self._method, self._duty, self._largest_cycles, self._scalar = method, duty, largest_cycles, scalar
        criterion = method.criterion
        counts_normal = isinstance(criterion, PlaneCriterion) and criterion.counts == "normal"
        self.resolves_shear = not counts_normal and any(isinstance(part, Counted) for part in duty)
        self._style = (
            on_plane.COUNTS_NORMAL * counts_normal
            + on_plane.FOLLOWS_PRESSURE * ("Hmax" in criterion.quantities)
            + on_plane.BOTH_AXES * (method.shear_amplitude not in ("smallest_circle", "longest_chord"))
        )

    def summarise(self, sites: Sites, target: float) -> Floats:
        method, freedom = self._method, 3 if self.resolves_shear else 2
        starts = _grid(freedom)
        if self._scalar is not None and sites.residual is None:
            freedom, starts = 1, _on_mohr_circle(contiguous(sites.combine(self._scalar[None])[:, 0]))
        is_rough = any(isinstance(part, Counted) and part.has_stand_in for part in self._duty)
        coarse, fine = _COARSE[freedom], _FINE * is_rough
        if self.resolves_shear and "Cm" in method.criterion.quantities:
            coarse, fine = _thorough(coarse), _thorough(fine)
        hints, shear = np.zeros((len(sites), 0, 3)), method.law
        if method.plane_rule == "largest_shear":
            coarse, fine = (coarse, fine + _EXACT) if is_rough else (coarse + _EXACT, fine)
            outlines = [shape.outline.at(sites) for shape in self._largest_cycles]
            hints = np.stack(
                [planes.of_largest_shear(each, method.shear_amplitude)[:, :3] for each in outlines], axis=1
            )
            shear = shear_law(self._shear_slope)
        search = (
            freedom,
            starts,
            _schedule(coarse, _SPACING * is_rough),
            _schedule(fine),
            0.5 if is_rough else 0.02,
            np.empty((_POOL, ENTRY)),
        )
        layout, summaries = lay_out(self._duty, sites, method.shear_amplitude), np.empty((len(sites), SUMMARY))
        summarise_planes(self._stresses(layout), search, method.law, shear, contiguous(hints), target, summaries)
        return summaries

    def on_frames(self, sites: Sites, frames: Floats, brief: bool = False) -> tuple[Floats, Floats]:
        """The damage (sites, frames) of one pass, and the tally of the last site on the last frame."""
        layout, damage = lay_out(self._duty, sites, self._method.shear_amplitude), np.empty((len(sites), len(frames)))
        stresses = self._stresses(layout)
        count = damage_on_frames(stresses, self._method.law, contiguous(frames), brief, damage)
        return damage, stresses[-1][:count]

    @property
    def _shear_slope(self) -> float:
        torsion = self._method.calibration.reference.material.torsion
        slope = torsion.finite_life_slope if torsion is not None and torsion.has_life else np.inf
        return float(np.clip(slope if slope < 200 else self._method.calibration.slope, 1, 50))

    def _stresses(self, layout: Layout) -> tuple[Floats, Floats, int, Floats, Floats]:
        return *layout.table_and_tensors(), self._style, *layout.workspace()
