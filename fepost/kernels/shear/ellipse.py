"""Loads of one frequency: the shear path on every plane is an ellipse, with closed forms for everything."""

import math
from functools import cache
from typing import Any

from fepost.kernels.blocks import BLOCK, load_normal, store_plane
from fepost.kernels.compiling import inline
from fepost.kernels.lanes import Lanes, doubles, singles
from fepost.kernels.maths import Vector, dot
from fepost.kernels.memory import Pointer, shift
from fepost.kernels.shear.measure import compile_measure, major_square
from fepost.kernels.tensors import Tensor, hydrostatic, scaled_deviator, tensor_at, tensors_size, traction

# Each variant is a copy of `_measure` with its own values for these.
precision: Any = None
BOTH_AXES = False


@inline
def _shear_and_normal(tensor: Tensor, n: Vector) -> tuple[Vector, Lanes]:
    t = traction(tensor, n)
    normal = dot(t, n)
    return (t[0] - normal * n[0], t[1] - normal * n[1], t[2] - normal * n[2]), normal


def _measure(
    tensors: Pointer, path: Pointer, vertices: int, rank: int, scratch: Pointer, blocks: Pointer, count: int
) -> None:
    size = tensors_size(tensors, 3)
    mean, sine, cosine = tensor_at(tensors, 0), tensor_at(tensors, 1), tensor_at(tensors, 2)
    mean_h, sine_h, cosine_h = hydrostatic(mean), hydrostatic(sine), hydrostatic(cosine)
    hmax = mean_h + math.sqrt(sine_h * sine_h + cosine_h * cosine_h)
    mean, sine, cosine = scaled_deviator(mean, size), scaled_deviator(sine, size), scaled_deviator(cosine, size)
    for index in range(count):
        block = shift(blocks, index * BLOCK)
        x, y, z = load_normal(block)
        normal = precision(x), precision(y), precision(z)
        centre, nm = _shear_and_normal(mean, normal)
        a, na = _shear_and_normal(sine, normal)
        b, nb = _shear_and_normal(cosine, normal)
        na, nb = na + sine_h / size, nb + cosine_h / size
        square = dot(a, a) + dot(b, b) if BOTH_AXES else major_square(dot(a, a), dot(b, b), dot(a, b))
        ca, cm, na = math.sqrt(square), math.sqrt(dot(centre, centre)), math.sqrt(na * na + nb * nb)
        store_plane(
            block, size * doubles(ca), size * doubles(cm), size * doubles(na), size * doubles(nm) + mean_h, hmax
        )


@cache
def ellipse_measure(shear_amplitude: str, precise: bool) -> Any:
    """The circle and the chord give the major semi-axis; the other measures give sqrt(major^2 + minor^2)."""
    both_axes = shear_amplitude not in ("smallest_circle", "longest_chord")
    values = {"precision": doubles if precise else singles, "BOTH_AXES": both_axes}
    return compile_measure(_measure, f"ellipse_{both_axes}_{precise}", values)
