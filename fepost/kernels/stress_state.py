"""Figures that describe the stress at a site, whatever the criterion. Eight sites at a time."""

import math

import numpy as np

from fepost.arrays import Array, Floats
from fepost.kernels.compiling import inline, kernel
from fepost.kernels.lanes import WIDTH, Lanes, doubles, where
from fepost.kernels.maths import TINY
from fepost.kernels.memory import Pointer, load, pointer, shift, store
from fepost.kernels.tensors import (
    Tensor,
    deviator,
    gather_tensors,
    j2_product,
    jacobi_angle,
    mix,
    principal_axes,
    principal_values,
    site_offsets,
    tensor_at,
)

_TENSOR = 6 * WIDTH


@inline
def _get(work: Pointer, index: int) -> Tensor:
    t = shift(work, index * _TENSOR)
    return load(t, 0), load(t, WIDTH), load(t, 2 * WIDTH), load(t, 3 * WIDTH), load(t, 4 * WIDTH), load(t, 5 * WIDTH)


@inline
def _put(work: Pointer, index: int, tensor: Tensor) -> None:
    for component in range(6):
        store(work, index * _TENSOR + component * WIDTH, tensor[component])


@inline
def _gather_sites(tensors: Array, first: int, work: Pointer) -> None:
    count = tensors.shape[1]
    offsets = site_offsets(first, len(tensors), 6 * count)
    for index in range(count):
        _put(work, index, gather_tensors(shift(pointer(tensors), 6 * (first * count + index)), offsets))


@inline
def _product(a: Tensor, b: Tensor) -> Lanes:
    return j2_product(deviator(a), deviator(b))


@kernel
def _modes(tensors: Array, work: Array, figures: Array) -> None:
    """Turn the tensors against each other until their deviators are orthogonal: they are then the path's axes."""
    count, room = tensors.shape[1], pointer(work)
    for first in range(0, len(tensors), WIDTH):
        _gather_sites(tensors, first, room)
        for _ in range(min(count - 1, 3) + (count > 2)):
            for i in range(count):
                for j in range(i):
                    a, b = _get(room, j), _get(room, i)
                    cosine, sine, _ = jacobi_angle(_product(a, a), _product(b, b), _product(a, b))
                    _put(room, j, mix(cosine, a, -sine, b))
                    _put(room, i, mix(sine, a, cosine, b))
        main = _get(room, 0)
        major, minor = _product(main, main), doubles(0.0)
        for index in range(1, count):
            other = _get(room, index)
            size = _product(other, other)
            main = mix(where(size > major, 1.0, 0.0), other, where(size > major, 0.0, 1.0), main)
            major, minor = max(size, major), max(minor, min(size, major))
        high, middle, low = principal_values(main)
        greatest, opposite = where(high >= -low, high, low), where(high >= -low, low, high)
        store(pointer(figures), first, where(abs(middle) >= abs(opposite), middle, opposite) / greatest)
        store(pointer(figures), figures.shape[1] + first, math.sqrt(minor / max(major, TINY)))


@kernel
def _peaks(tensors: Array, corners: Array, work: Array, peaks: Array) -> None:
    room = pointer(work)
    for first in range(0, len(tensors), WIDTH):
        _gather_sites(tensors, first, room)
        for index in range(tensors.shape[1]):
            _put(room, index, deviator(_get(room, index)))
        peak = doubles(0.0)
        for corner in range(len(corners)):
            stress = _get(room, 0)
            for index in range(corners.shape[1]):
                stress = mix(1.0, stress, corners[corner, index], _get(room, 1 + index))
            peak = max(j2_product(stress, stress), peak)
        store(pointer(peaks), first, math.sqrt(3.0 * peak))


@kernel
def _axes(tensors: Array, axes: Array) -> None:
    for first in range(0, len(tensors), WIDTH):
        _, major, _, minor = principal_axes(
            gather_tensors(shift(pointer(tensors), 6 * first), site_offsets(first, len(tensors), 6))
        )
        for axis in range(3):
            store(pointer(axes), axis * axes.shape[1] + first, major[axis])
            store(pointer(axes), (3 + axis) * axes.shape[1] + first, minor[axis])


@kernel
def superpose(unit: Array, factors: Array, tensors: Array) -> None:
    """`tensors[site, i]` is the sum of `factors[i, channel] * unit[site, channel]`, in an order that never varies."""
    for site in range(len(unit)):
        for index in range(len(factors)):
            total = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            for channel in range(factors.shape[1]):
                if factors[index, channel] != 0.0:
                    total = mix(
                        1.0, total, factors[index, channel], tensor_at(pointer(unit), site * unit.shape[1] + channel)
                    )
            for component in range(6):
                tensors[site, index, component] = total[component]


def biaxiality_and_non_proportionality(modes: Floats) -> tuple[Floats, Floats]:
    """`modes` (sites, count, 6) are tensors whose outer products sum to the covariance of the stress path."""
    figures = np.empty((2, len(modes) + WIDTH))
    _modes(modes, np.empty(modes.shape[1] * _TENSOR), figures)
    return figures[0, : len(modes)], figures[1, : len(modes)]


def peak_von_mises(tensors: Floats, corners: Floats) -> Floats:
    """The largest von Mises stress of `tensors[:, 0] + corner @ tensors[:, 1:]` over the corners."""
    peaks = np.empty(len(tensors) + WIDTH)
    _peaks(tensors, corners, np.empty(tensors.shape[1] * _TENSOR), peaks)
    return peaks[: len(tensors)]


def outer_axes(tensors: Floats) -> tuple[Floats, Floats]:
    """The first and the third principal direction of (sites, 6) tensors."""
    axes = np.empty((6, len(tensors) + WIDTH))
    _axes(tensors, axes)
    return axes[:3, : len(tensors)].T, axes[3:, : len(tensors)].T
