"""The block: eight planes, or eight cycles, with one row of lanes for each quantity. Kernels pass these around."""

import numpy as np

from fepost.arrays import Floats
from fepost.kernels.compiling import inline
from fepost.kernels.lanes import WIDTH, Lanes
from fepost.kernels.maths import Vector
from fepost.kernels.memory import Pointer, load, store

# Offsets of the rows. Criteria without a plane keep their own quantities in the first eight.
NX, NY, NZ, CA, CM, NA, NM, HMAX, VALUE, WEIGHT = range(0, 10 * WIDTH, WIDTH)
QUANTITY_ROWS = 8
BLOCK = 10 * WIDTH


def empty_blocks(items: int) -> Floats:
    """Zeroed (blocks, rows, lanes) with room for `items` planes or cycles."""
    return np.zeros((-(-items // WIDTH), BLOCK // WIDTH, WIDTH))


def pack(quantities: Floats, weights: Floats | None = None) -> Floats:
    """(..., items, quantities) as (..., blocks, rows, lanes). Spare lanes repeat the last item, with no weight."""
    *leading, items, rows = quantities.shape
    count = -(-items // WIDTH)
    source = np.minimum(np.arange(count * WIDTH), items - 1)
    blocks = np.zeros((*leading, count, BLOCK // WIDTH, WIDTH))
    blocks[..., :rows, :] = quantities[..., source, :].reshape(*leading, count, WIDTH, rows).swapaxes(-1, -2)
    if weights is not None:
        blocks[..., WEIGHT // WIDTH, :] = np.pad(weights, (0, count * WIDTH - items)).reshape(count, WIDTH)
    return blocks


def unpack(blocks: Floats, items: int) -> Floats:
    """The inverse of `pack`, for the rows of quantities."""
    rows = blocks[..., :QUANTITY_ROWS, :].swapaxes(-1, -2)
    return rows.reshape(*blocks.shape[:-3], -1, QUANTITY_ROWS)[..., :items, :]


@inline
def slot(item: int) -> int:
    """Where the first row of an item lies in a run of blocks."""
    return (item >> 3) * BLOCK + (item & 7)


@inline
def load_normal(block: Pointer) -> Vector:
    return load(block, NX), load(block, NY), load(block, NZ)


@inline
def store_normal(block: Pointer, normal: Vector) -> None:
    store(block, NX, normal[0])
    store(block, NY, normal[1])
    store(block, NZ, normal[2])


@inline
def store_plane(block: Pointer, ca: Lanes, cm: Lanes, na: Lanes, nm: Lanes, hmax: Lanes) -> None:
    store(block, CA, ca)
    store(block, CM, cm)
    store(block, NA, na)
    store(block, NM, nm)
    store(block, HMAX, hmax)


@inline
def copy_item(source: Pointer, at: int, target: Pointer, to: int) -> None:
    for row in range(0, WEIGHT, WIDTH):
        target[to + row] = source[at + row]
