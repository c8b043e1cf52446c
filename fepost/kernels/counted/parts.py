"""A duty cycle as kernels see it: a table with one row for each *part*, and one stack of tensors for each site.

A part owns the tensors from FIRST_TENSOR on: a static one, then RANK more. Its DATA is the address of
- ELLIPSES: rows of LENGTH numbers, padded to whole lanes: the counts; then mean, sine and cosine for each tensor;
- POLYGON: the (LENGTH, RANK) vertices of one cycle;
- HISTORY: RANK rows of LENGTH samples, padded to whole lanes, to be counted.
BRIEF_DATA and BRIEF_LENGTH give a short stand-in, for searching. SITE_STRIDE is zero where sites share the data.
"""

from fepost.kernels.compiling import inline
from fepost.kernels.lanes import WIDTH
from fepost.kernels.memory import Pointer, pointer, shift

ELLIPSES, POLYGON, HISTORY = range(3)
KIND, FIRST_TENSOR, RANK, DATA, LENGTH, BRIEF_DATA, BRIEF_LENGTH, SITE_STRIDE, REPEATS, CLOSED, MEASURE, SCRATCH = (
    range(12)
)
PART = 12


@inline
def padded(length: int) -> int:
    return (length + WIDTH - 1) // WIDTH * WIDTH


@inline
def part_data(part: Pointer, site: int, brief: bool) -> tuple[Pointer, int]:
    address, length = (part[BRIEF_DATA], part[BRIEF_LENGTH]) if brief else (part[DATA], part[LENGTH])
    return shift(pointer(int(address)), site * int(part[SITE_STRIDE])), int(length)
