"""The weighted mean principal directions of Carpinteri and Spagnoli.

The Euler angles (Z, Y, Z order: they bring Z onto the first principal direction) are folded into the first quadrant
and averaged. The mean is then unfolded again, so that a mirrored load gives the mirrored axes.
"""

import math

from fepost.arrays import Array
from fepost.kernels.compiling import inline, inner, kernel
from fepost.kernels.cycle.instants import instant, instants_in_lanes
from fepost.kernels.lanes import WIDTH, doubles, lane, lane_numbers, where
from fepost.kernels.maths import Vector, combine, dot, largest_lane, vector_lane
from fepost.kernels.memory import pointer
from fepost.kernels.shear.measure import Cycle, cycle_at
from fepost.kernels.tensors import Tensor, mix, principal_axes, traction


@inline
def _meridian_and_parallel(phi: float, theta: float) -> tuple[Vector, Vector]:
    meridian = math.cos(theta) * math.cos(phi), math.cos(theta) * math.sin(phi), -math.sin(theta)
    return meridian, (-math.sin(phi), math.cos(phi), 0.0)


@inline
def _folded_angles(first: Vector, third: Vector) -> Vector:
    """phi, theta and psi in [0, pi/2]: psi turns the third direction from the parallel towards the meridian."""
    phi = math.atan2(abs(first[1]), abs(first[0]))
    theta = math.atan2(math.hypot(first[0], first[1]), abs(first[2]))
    mirrored = (
        math.copysign(1.0, first[0]) * third[0],
        math.copysign(1.0, first[1]) * third[1],
        math.copysign(1.0, first[2]) * third[2],
    )
    meridian, parallel = _meridian_and_parallel(phi, theta)
    return phi, theta, math.atan2(abs(dot(mirrored, meridian)), abs(dot(mirrored, parallel)))


@inner
def _weighted_means(cycle: Cycle, strength: float, slope: float) -> tuple[Vector, Tensor]:
    """Instants count by (first principal stress)^slope where that exceeds half the strength; else the largest does."""
    peak, peak_angles, peak_stress = -math.inf, (0.0, 0.0, 0.0), instant(cycle, 0)
    weights, angle_sum, stress_sum = 0.0, peak_angles, mix(0.0, peak_stress, 0.0, peak_stress)
    for start in range(0, cycle.vertices, WIDTH):
        values, first, _, third = principal_axes(instants_in_lanes(cycle, start))
        for at in range(min(WIDTH, cycle.vertices - start)):
            principal = lane(values[0], at)
            if principal <= min(peak, 0.5 * strength):
                continue
            angles, stress = _folded_angles(vector_lane(first, at), vector_lane(third, at)), instant(cycle, start + at)
            kept = 1.0  # weights are relative to the peak so far, so that they cannot overflow
            if principal > peak:
                kept = (peak / principal) ** slope if weights else 0.0
                peak, peak_angles, peak_stress = principal, angles, stress
            weight = (principal / peak) ** slope if principal > 0.5 * strength else 0.0
            weights = kept * weights + weight
            angle_sum, stress_sum = combine(kept, angle_sum, weight, angles), mix(kept, stress_sum, weight, stress)
    if weights == 0.0:
        return peak_angles, peak_stress
    return (angle_sum[0] / weights, angle_sum[1] / weights, angle_sum[2] / weights), stress_sum


@inner
def _unfolded_axes(angles: Vector, stress: Tensor) -> tuple[Vector, Vector]:
    """Of the eight mirror images of the first and third axis, the one that fits the weighted stress best."""
    phi, theta, psi = angles
    meridian, parallel = _meridian_and_parallel(phi, theta)
    numbers = lane_numbers()
    x_sign, y_sign = where(numbers < 4.0, 1.0, -1.0), where(abs(abs(numbers - 3.5) - 2.0) < 1.0, 1.0, -1.0)
    psi_sign = where(math.floor(0.5 * numbers) * 2.0 == numbers, 1.0, -1.0)
    x, y, z = combine(math.cos(psi), parallel, psi_sign * math.sin(psi), meridian)
    third = x_sign * x, y_sign * y, z
    first = x_sign * math.sin(theta) * math.cos(phi), y_sign * math.sin(theta) * math.sin(phi), doubles(math.cos(theta))
    best = largest_lane(dot(traction(stress, first), first) - dot(traction(stress, third), third))
    return vector_lane(first, best), vector_lane(third, best)


@kernel
def mean_axes(tensors: Array, paths: Array, strength: float, slope: float, axes: Array) -> None:
    """Fill `axes` (sites, 2, 3) with the mean first and third principal direction."""
    for site in range(len(tensors)):
        angles, stress = _weighted_means(cycle_at(0, tensors, paths, site, pointer(axes)), strength, slope)
        first, third = _unfolded_axes(angles, stress)
        for axis in range(3):
            axes[site, 0, axis], axes[site, 1, axis] = first[axis], third[axis]
