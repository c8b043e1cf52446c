"""From a grid of planes to the peaks of a formula: eight seeds at a time climb side by side."""

import math

import numpy as np

from fepost.kernels.blocks import BLOCK, NX, NY, NZ, VALUE, load_normal, slot, store_normal
from fepost.kernels.compiling import inline, inner
from fepost.kernels.lanes import WIDTH, Lanes, doubles, lane, singles, where
from fepost.kernels.life import score
from fepost.kernels.maths import Vector, any_lane, choose, combine, dot, largest, largest_lane, normalised, tangents
from fepost.kernels.memory import Pointer, as_singles, load, shift, stack, store
from fepost.kernels.shear.measure import Cycle, measure_planes
from fepost.kernels.tensors import ROOT3, jacobi_angle

GRID_PLANES = 256
GRID_BLOCKS = GRID_PLANES // WIDTH
PEAK_BLOCKS = 4
PEAK_ROOM = PEAK_BLOCKS * BLOCK

_SEED_SPACING = math.cos(math.radians(12.0))
_SEED_MARGIN = 0.05  # of the spread over the grid: more than a peak can hide between grid planes
FIRST_STEP = 0.06  # radians
_STENCIL_ROOM = 6 * BLOCK
_SEED_ROOM = 2 * GRID_PLANES
_HEXAGON = np.array([[math.cos(turn * math.pi / 3), math.sin(turn * math.pi / 3)] for turn in range(6)])


@inline
def _step(normal: Vector, x: Lanes, u: Vector, y: Lanes, v: Vector) -> Vector:
    along = combine(x, u, y, v)
    return normalised((normal[0] + along[0], normal[1] + along[1], normal[2] + along[2]))


@inline
def _newton_step(stencil: Pointer, centre: Lanes) -> tuple[Lanes, Lanes]:
    """The top of the quadratic through a hexagon, in hexagon radii, and at most three of them along either axis."""
    a, b, c = load(stencil, VALUE), load(stencil, BLOCK + VALUE), load(stencil, 2 * BLOCK + VALUE)
    d, e, f = load(stencil, 3 * BLOCK + VALUE), load(stencil, 4 * BLOCK + VALUE), load(stencil, 5 * BLOCK + VALUE)
    gx, gy = ((a - d) + 0.5 * ((b - e) - (c - f))) * (1 / 3), ((b - e) + (c - f)) * (ROOT3 / 6)
    xx, second, third = a + d - 2.0 * centre, b + e - 2.0 * centre, c + f - 2.0 * centre
    yy, xy = (2.0 * (second + third) - xx) * (1 / 3), (second - third) * (1 / ROOT3)
    cosine, sine, tangent = jacobi_angle(xx, yy, xy)
    g1, g2 = cosine * gx - sine * gy, sine * gx + cosine * gy
    s1 = g1 / max(tangent * xy - xx, abs(g1) * (1 / 3) + 1e-200)
    s2 = g2 / max(-tangent * xy - yy, abs(g2) * (1 / 3) + 1e-200)
    return cosine * s1 + sine * s2, cosine * s2 - sine * s1


@inner
def climb(
    cycle: Cycle, law: Pointer, parameters: Pointer, peaks: Pointer, first_step: float, last_step: float, bar: float
) -> None:
    """Move each plane of one block uphill. It ends measured and scored.

    Newton's step follows smooth ridges; the turning hexagon follows creases, where that step fails. A lane stops
    when it gains nothing at `last_step`, or when it can no longer reach the best lane or `bar`.
    """
    stencil, trial = stack(_STENCIL_ROOM), stack(BLOCK)
    normal, value = load_normal(peaks), load(peaks, VALUE)
    step = doubles(first_step)
    cosine, sine = 1.0, 0.0
    for _ in range(40):
        first, second = tangents(normal)
        u, v = combine(cosine, first, sine, second), combine(-sine, first, cosine, second)
        cosine, sine = 0.92106 * cosine - 0.38942 * sine, 0.38942 * cosine + 0.92106 * sine
        for corner in range(6):
            moved = _step(normal, step * _HEXAGON[corner, 0], u, step * _HEXAGON[corner, 1], v)
            store_normal(shift(stencil, corner * BLOCK), moved)
        measure_planes(cycle, stencil, 6)
        score(law, parameters, stencil, 6)
        x, y = _newton_step(stencil, value)
        store_normal(trial, _step(normal, step * x, u, step * y, v))
        measure_planes(cycle, trial, 1)
        score(law, parameters, trial, 1)

        before = lowest = value
        for corner in range(6):
            block = shift(stencil, corner * BLOCK)
            normal = choose(load(block, VALUE) > value, load_normal(block), normal)
            value, lowest = max(load(block, VALUE), value), min(load(block, VALUE), lowest)
        by_corner, by_newton = value > before, load(trial, VALUE) > value
        normal, value = choose(by_newton, load_normal(trial), normal), max(load(trial, VALUE), value)

        gain, length = value - before, math.sqrt(x * x + y * y)
        settled = (step <= last_step) & (gain <= 0.05 * last_step * last_step * (value - lowest) / (step * step))
        hopeless = value + _CATCH_UP * (gain + (value - lowest) * (0.1 * step)) < max(largest(value), bar)
        if not any_lane(~settled & ~hopeless & (step > 0.01 * last_step)):
            break
        factor = where(by_newton, min(max(0.5 * length, 0.25), 1.5), where(by_corner, 1.0, 0.25))
        step = min(max(step * factor, 0.005 * last_step), 0.1)
    store_normal(peaks, normal)
    measure_planes(cycle, peaks, 1)
    score(law, parameters, peaks, 1)


_CATCH_UP = 5.0


@inline
def _take_seed(seeds: Pointer, taken: int) -> tuple[int, float]:
    """Strike out the planes around the one just taken, and find the best that is left."""
    values, xs, ys, zs = seeds, shift(seeds, GRID_PLANES), shift(seeds, 2 * GRID_PLANES), shift(seeds, 3 * GRID_PLANES)
    centre = (xs[taken], ys[taken], zs[taken])
    spacing = _SEED_SPACING if taken >= 0 else 2.0
    best, best_at = singles(-math.inf), singles(0.0)
    for at in range(0, GRID_PLANES, WIDTH):
        near = abs(dot((load(xs, at), load(ys, at), load(zs, at)), centre)) > spacing
        value = where(near, -math.inf, load(values, at))
        store(values, at, value)
        best_at, best = where(value > best, at, best_at), max(value, best)
    winner = largest_lane(best)
    return int(lane(best_at, winner)) + winner, lane(best, winner)


@inner
def find_peaks(cycle: Cycle, law: Pointer, parameters: Pointer, grid: Pointer, peaks: Pointer, last_step: float) -> int:
    """Score the measured grid and climb from every plane that could lead to the top. Returns the blocks of peaks."""
    score(law, parameters, grid, GRID_BLOCKS)
    high = low = load(grid, VALUE)
    for index in range(GRID_BLOCKS):
        high, low = max(high, load(grid, index * BLOCK + VALUE)), min(low, load(grid, index * BLOCK + VALUE))
    top = largest(high)
    spread = top + largest(-low) + 1e-100
    seeds = as_singles(stack(_SEED_ROOM))
    for index in range(GRID_BLOCKS):
        store(seeds, index * WIDTH, (load(grid, index * BLOCK + VALUE) - top) * (1.0 / spread))
        for axis in range(3):
            store(seeds, (1 + axis) * GRID_PLANES + index * WIDTH, load(grid, index * BLOCK + axis * WIDTH))

    best, count = -math.inf, 0
    seed, height = _take_seed(seeds, -1)
    while count < PEAK_BLOCKS and (count == 0 or top + spread * (height + _SEED_MARGIN) > best):
        block = shift(peaks, count * BLOCK)
        for at in range(WIDTH):
            for row in (NX, NY, NZ, VALUE):
                block[row + at] = grid[slot(seed) + row]
            seed, height = _take_seed(seeds, seed)
        climb(cycle, law, parameters, block, FIRST_STEP, last_step, best)
        best = max(best, largest(load(block, VALUE)))
        count += 1
    return count
