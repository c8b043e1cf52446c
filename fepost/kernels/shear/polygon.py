"""Any other cycle: its vertices are projected on eight planes at once, and a measure encloses the shear path."""

import math
from functools import cache
from typing import Any

from fepost.kernels.blocks import BLOCK, load_normal, store_plane
from fepost.kernels.compiling import inline
from fepost.kernels.lanes import WIDTH, Lanes, doubles, singles
from fepost.kernels.maths import Vector, dot, tangents
from fepost.kernels.memory import Pointer, as_singles, load, shift, store
from fepost.kernels.shear.circle import smallest_circle
from fepost.kernels.shear.hulls import longest_chord, rectangular_hull, resolved_rms
from fepost.kernels.shear.measure import PEAK_PRESSURE, PREPARED, WARM_START, compile_measure
from fepost.kernels.shear.smallest_ellipse import smallest_ellipse
from fepost.kernels.tensors import Tensor, hydrostatic, scaled_deviator, tensor_at, tensors_size, traction

ENCLOSURES = {
    "smallest_circle": smallest_circle,
    "longest_chord": longest_chord,
    "rectangular_hull": rectangular_hull,
    "smallest_ellipse": smallest_ellipse,
    "resolved_rms": resolved_rms,
}

# Each variant is a copy of `_measure` with its own values for these.
precision: Any = None
in_precision: Any = None
enclose: Any = None


@inline
def _as_doubles(start: Pointer) -> Pointer:
    return start


@inline
def _project(tensor: Tensor, size: float, n: Vector, u: Vector, v: Vector) -> Vector:
    t = traction(scaled_deviator(tensor, size), n)
    return dot(t, u), dot(t, v), dot(t, n) + hydrostatic(tensor) / size


@inline
def _trace(
    tensors: Pointer, size: float, path: Pointer, vertices: int, rank: int, axes: Any, points: Pointer, normals: Pointer
) -> tuple[Lanes, Lanes]:
    """Fill `points` with the shear path, x and y for each vertex, and return the range of the normal stress."""
    n, u, v = axes
    low = high = n[0]
    for first in range(0, rank, 3):
        a = _project(tensor_at(tensors, first + 1), size, n, u, v)
        b = _project(tensor_at(tensors, first + 2), size, n, u, v)
        c = _project(tensor_at(tensors, first + 3), size, n, u, v)
        low, high = n[0] * 0.0 + math.inf, n[0] * 0.0 - math.inf
        for vertex in range(vertices):
            at = vertex * rank + first
            loads = path[at], path[at + 1], path[at + 2]
            x, y = dot((a[0], b[0], c[0]), loads), dot((a[1], b[1], c[1]), loads)
            normal = dot((a[2], b[2], c[2]), loads)
            if first:
                x, y = x + load(points, 2 * WIDTH * vertex), y + load(points, 2 * WIDTH * vertex + WIDTH)
                normal += load(normals, WIDTH * vertex)
            if rank > 3:
                store(normals, WIDTH * vertex, normal)
            store(points, 2 * WIDTH * vertex, x)
            store(points, 2 * WIDTH * vertex + WIDTH, y)
            low, high = min(low, normal), max(high, normal)
    return low, high


def _measure(
    tensors: Pointer, path: Pointer, vertices: int, rank: int, scratch: Pointer, blocks: Pointer, count: int
) -> None:
    points = in_precision(shift(scratch, WARM_START))
    normals = in_precision(shift(scratch, WARM_START + 2 * WIDTH * vertices))
    loads = in_precision(shift(scratch, WARM_START + (3 * WIDTH + 3) * vertices))
    spare = shift(scratch, WARM_START + 3 * WIDTH * vertices)
    size = tensors_size(shift(tensors, 6), rank)
    centre = tensor_at(tensors, 0)
    if scratch[PREPARED] == 0.0:
        hmax = -math.inf
        for vertex in range(vertices):
            pressure = hydrostatic(centre)
            for channel in range(rank):
                loads[vertex * rank + channel] = path[vertex * rank + channel]
                pressure += path[vertex * rank + channel] * hydrostatic(tensor_at(tensors, 1 + channel))
            hmax = max(hmax, pressure)
        scratch[PREPARED], scratch[PEAK_PRESSURE] = 1.0, hmax
    for index in range(count):
        block = shift(blocks, index * BLOCK)
        exact = load_normal(block)
        n = precision(exact[0]), precision(exact[1]), precision(exact[2])
        u, v = tangents(n)
        low, high = _trace(tensors, size, loads, vertices, rank, (n, u, v), points, normals)
        ca, x, y = enclose(points, vertices, in_precision(scratch), spare)
        static = _project(centre, size, exact, _in_doubles(u), _in_doubles(v))
        x, y = static[0] + doubles(x), static[1] + doubles(y)
        na, nm = 0.5 * doubles(high - low), static[2] + 0.5 * doubles(high + low)
        store_plane(
            block, size * doubles(ca), size * math.sqrt(x * x + y * y), size * na, size * nm, scratch[PEAK_PRESSURE]
        )


@inline
def _in_doubles(vector: Vector) -> Vector:
    return doubles(vector[0]), doubles(vector[1]), doubles(vector[2])


@cache
def polygon_measure(shear_amplitude: str, precise: bool) -> Any:
    """Single precision is twice as fast and good to 1e-6; locating a flat peak takes double precision."""
    values = {
        "precision": doubles if precise else singles,
        "in_precision": _as_doubles if precise else as_singles,
        "enclose": ENCLOSURES[shear_amplitude],
    }
    return compile_measure(_measure, f"polygon_{shear_amplitude}_{precise}", values)
