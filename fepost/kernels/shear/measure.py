"""A *measure* fills the quantities of blocks of planes for one site's cycle. Kernels call it by address."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from numba.core import types

from fepost.arrays import Array
from fepost.kernels.blocks import BLOCK
from fepost.kernels.compiling import callback, inline, kernel, specialise
from fepost.kernels.lanes import WIDTH, Lanes
from fepost.kernels.memory import DOUBLE_POINTER, Pointer, call, pointer, shift, store

# The head of the scratch space, where a measure remembers its last solution and what holds for all planes.
PREPARED, PEAK_PRESSURE = 3 * WIDTH, 3 * WIDTH + 1
WARM_START = 4 * WIDTH


class Cycle(NamedTuple):
    """An ellipse has the tensors (mean, sine, cosine) and no vertices.

    A polygon's vertex `v` is `tensors[0] + sum of path[v, j] * tensors[1 + j]`; its rank is a multiple of three.
    """

    measure: int
    tensors: Pointer
    path: Pointer
    vertices: int
    rank: int
    scratch: Pointer


def scratch_size(vertices: int, rank: int) -> int:
    return WARM_START + (3 * WIDTH + 3 + rank) * vertices


def compile_measure(template: Callable[..., None], name: str, values: dict[str, Any]) -> Any:
    doubles, integer = DOUBLE_POINTER, types.int64
    return callback(specialise(template, name, values), (doubles, doubles, integer, integer, doubles, doubles, integer))


@inline
def cycle_at(measure: int, tensors: Any, paths: Any, site: int, scratch: Pointer) -> Cycle:
    """`tensors` is (sites, 1 + rank, 6); `paths` is (sites or 1, vertices, rank)."""
    vertices, rank = paths.shape[1], paths.shape[2]
    path = shift(pointer(paths), min(site, paths.shape[0] - 1) * vertices * rank)
    return Cycle(measure, shift(pointer(tensors), site * tensors.shape[1] * 6), path, vertices, rank, scratch)


@inline
def start_cycle(measure: int, tensors: Any, paths: Any, site: int, scratch: Pointer) -> Cycle:
    forget(scratch)
    return cycle_at(measure, tensors, paths, site, scratch)


@inline
def forget(scratch: Pointer) -> None:
    """Clear the warm start, so that a site's result does not depend on the site before it."""
    for row in range(0, WARM_START, WIDTH):
        store(scratch, row, 0.0)


@inline
def measure_planes(cycle: Cycle, blocks: Pointer, count: int) -> None:
    call(cycle.measure, (cycle.tensors, cycle.path, cycle.vertices, cycle.rank, cycle.scratch, blocks, count))


@inline
def major_square(aa: Lanes, bb: Lanes, ab: Lanes) -> Lanes:
    """The squared major semi-axis of the ellipse `a sin + b cos`, from the three inner products."""
    half_gap = 0.5 * (aa - bb)
    return 0.5 * (aa + bb) + math.sqrt(half_gap * half_gap + ab * ab)


@kernel
def measure_blocks(measure: int, tensors: Array, paths: Array, scratch: Array, blocks: Array) -> None:
    """Fill the quantities of the planes in `blocks`, which is (sites, blocks, rows, lanes)."""
    count = blocks.shape[1]
    for site in range(len(tensors)):
        cycle = start_cycle(measure, tensors, paths, site, pointer(scratch))
        measure_planes(cycle, shift(pointer(blocks), site * count * BLOCK), count)
