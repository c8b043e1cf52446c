"""Symmetric stress tensors as tuples (xx, yy, zz, xy, yz, xz) of numbers or of lanes."""

import math

from fepost.kernels.compiling import inline, inner
from fepost.kernels.lanes import WIDTH, Lanes, doubles, lane_numbers, where
from fepost.kernels.maths import TINY, Vector, choose, combine, dot, root
from fepost.kernels.memory import Pointer, gather, shift

Tensor = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]
ROOT3 = math.sqrt(3.0)


@inline
def tensor_at(tensors: Pointer, index: int) -> Tensor:
    t = shift(tensors, 6 * index)
    return t[0], t[1], t[2], t[3], t[4], t[5]


@inline
def gather_tensors(t: Pointer, offsets: Lanes) -> Tensor:
    normal = gather(t, offsets), gather(shift(t, 1), offsets), gather(shift(t, 2), offsets)
    return normal + (gather(shift(t, 3), offsets), gather(shift(t, 4), offsets), gather(shift(t, 5), offsets))


@inline
def site_offsets(first: int, sites: int, stride: int) -> Lanes:
    """Offsets from site `first` to the next eight; past the end they repeat the last site."""
    return min(lane_numbers(), min(sites - first, WIDTH) - 1) * stride


@inline
def in_lanes(t: Tensor) -> Tensor:
    return doubles(t[0]), doubles(t[1]), doubles(t[2]), doubles(t[3]), doubles(t[4]), doubles(t[5])


@inline
def mix(a: Lanes, s: Tensor, b: Lanes, t: Tensor) -> Tensor:
    normal = a * s[0] + b * t[0], a * s[1] + b * t[1], a * s[2] + b * t[2]
    return normal + (a * s[3] + b * t[3], a * s[4] + b * t[4], a * s[5] + b * t[5])


@inline
def hydrostatic(t: Tensor) -> Lanes:
    return (t[0] + t[1] + t[2]) * (1 / 3)


@inline
def deviator(t: Tensor) -> Tensor:
    mean = hydrostatic(t)
    return t[0] - mean, t[1] - mean, t[2] - mean, t[3], t[4], t[5]


@inline
def j2_product(s: Tensor, t: Tensor) -> Lanes:
    """The inner product of two deviators that gives J2 for one with itself."""
    return 0.5 * (s[0] * t[0] + s[1] * t[1] + s[2] * t[2]) + (s[3] * t[3] + s[4] * t[4] + s[5] * t[5])


@inline
def traction(t: Tensor, n: Vector) -> Vector:
    return dot((t[0], t[3], t[5]), n), dot((t[3], t[1], t[4]), n), dot((t[5], t[4], t[2]), n)


@inline
def principal_values(t: Tensor) -> Vector:
    """Largest first, for lanes. Newton's method finds the cosine of the Lode angle, with no trigonometry."""
    d = deviator(t)
    j2 = j2_product(d, d)
    j3 = d[0] * (d[1] * d[2] - d[4] * d[4]) - d[3] * (d[3] * d[2] - d[4] * d[5]) + d[5] * (d[3] * d[4] - d[1] * d[5])
    size = math.sqrt(j2)
    sine3 = min(max(1.5 * ROOT3 * j3 / max(j2 * size, TINY), -1.0), 1.0)
    cosine3 = root(1.0 - sine3 * sine3)
    cosine = 0.5 * ROOT3 + cosine3 * (0.16309 - 0.02912 * cosine3)
    for _ in range(2):
        cosine = (8.0 * cosine * cosine * cosine + cosine3) / (12.0 * cosine * cosine - 3.0)
    middle = -2.0 / ROOT3 * size * sine3 / (4.0 * cosine * cosine - 1.0)
    centre = hydrostatic(t) - 0.5 * middle
    return centre + size * cosine, centre + 1.5 * middle, centre - size * cosine


@inline
def jacobi_angle(first: Lanes, second: Lanes, coupling: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Cosine, sine and tangent of the small rotation that makes a symmetric 2 x 2 matrix diagonal."""
    gap = 0.5 * (second - first)
    coupling = where(abs(coupling) > 1e-18 * abs(gap), coupling, 0.0)  # else denormal numbers, which are slow
    tangent = coupling / math.copysign(abs(gap) + math.sqrt(gap * gap + coupling * coupling) + TINY, gap)
    cosine = 1.0 / math.sqrt(1.0 + tangent * tangent)
    return cosine, tangent * cosine, tangent


@inline
def _larger_first(a: Lanes, u: Vector, b: Lanes, v: Vector) -> tuple[Lanes, Vector, Lanes, Vector]:
    keep = a >= b
    return max(a, b), choose(keep, u, v), min(a, b), choose(keep, v, u)


@inner
def principal_axes(t: Tensor) -> tuple[Vector, Vector, Vector, Vector]:
    """The principal values, largest first, and their three directions, for lanes (Jacobi's method)."""
    a, b, c, ab, bc, ac = t
    one, zero = doubles(1.0), doubles(0.0)
    u, v, w = (one, zero, zero), (zero, one, zero), (zero, zero, one)
    for _ in range(12):
        # Rotate the first two axes, then pass the roles on, so that one rotation serves all three pairs.
        cosine, sine, tangent = jacobi_angle(a, b, ab)
        a, b, c = b + tangent * ab, c, a - tangent * ab
        ab, bc, ac = sine * ac + cosine * bc, cosine * ac - sine * bc, zero
        u, v, w = combine(sine, u, cosine, v), w, combine(cosine, u, -sine, v)
    a, u, b, v = _larger_first(a, u, b, v)
    b, v, c, w = _larger_first(b, v, c, w)
    a, u, b, v = _larger_first(a, u, b, v)
    return (a, b, c), u, v, w


@inline
def tensors_size(tensors: Pointer, count: int) -> float:
    """A scale that keeps squares of these tensors within single precision."""
    size = 1e-100
    for index in range(6 * count):
        size = max(size, abs(tensors[index]))
    return size


@inline
def scaled_deviator(t: Tensor, size: float) -> Tensor:
    d, scale = deviator(t), 1.0 / size
    return d[0] * scale, d[1] * scale, d[2] * scale, d[3] * scale, d[4] * scale, d[5] * scale
