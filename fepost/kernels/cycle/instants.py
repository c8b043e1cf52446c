"""The stress at the instants of a polygon, and the quantities that are extremes over time."""

import math

from fepost.arrays import Array
from fepost.kernels.compiling import inline, kernel
from fepost.kernels.lanes import WIDTH, doubles, lane
from fepost.kernels.maths import largest
from fepost.kernels.memory import gather, pointer, shift
from fepost.kernels.shear.measure import Cycle, cycle_at
from fepost.kernels.tensors import (
    Tensor,
    deviator,
    hydrostatic,
    in_lanes,
    j2_product,
    mix,
    principal_values,
    site_offsets,
    tensor_at,
)


@inline
def instant(cycle: Cycle, vertex: int) -> Tensor:
    stress = tensor_at(cycle.tensors, 0)
    for channel in range(cycle.rank):
        stress = mix(1.0, stress, cycle.path[vertex * cycle.rank + channel], tensor_at(cycle.tensors, 1 + channel))
    return stress


@inline
def instants_in_lanes(cycle: Cycle, first: int) -> Tensor:
    offsets = site_offsets(first, cycle.vertices, cycle.rank)
    stress = in_lanes(tensor_at(cycle.tensors, 0))
    for channel in range(cycle.rank):
        loads = gather(shift(cycle.path, first * cycle.rank + channel), offsets)
        stress = mix(1.0, stress, loads, tensor_at(cycle.tensors, 1 + channel))
    return stress


@kernel
def principal_extremes(tensors: Array, paths: Array, extremes: Array) -> None:
    """Fill `extremes` (sites, 3): the largest first and the smallest third principal stress, and largest von Mises."""
    for site in range(len(tensors)):
        cycle = cycle_at(0, tensors, paths, site, pointer(extremes))
        high, low, j2 = doubles(-math.inf), doubles(math.inf), doubles(0.0)
        for first in range(0, cycle.vertices, WIDTH):
            stress = instants_in_lanes(cycle, first)
            values = principal_values(stress)
            high, low = max(high, values[0]), min(low, values[2])
            j2 = max(j2, j2_product(deviator(stress), deviator(stress)))
        extremes[site, 0], extremes[site, 1], extremes[site, 2] = (
            largest(high),
            -largest(-low),
            math.sqrt(3.0 * largest(j2)),
        )


@kernel
def shear_and_pressure(tensors: Array, paths: Array, values: Array) -> None:
    """Fill `values` (sites, vertices, 2): half the Tresca stress, and the hydrostatic stress."""
    for site in range(len(tensors)):
        cycle = cycle_at(0, tensors, paths, site, pointer(values))
        for first in range(0, cycle.vertices, WIDTH):
            stress = instants_in_lanes(cycle, first)
            high, _, low = principal_values(stress)
            for at in range(min(WIDTH, cycle.vertices - first)):
                values[site, first + at, 0] = 0.5 * lane(high - low, at)
                values[site, first + at, 1] = lane(hydrostatic(stress), at)
