"""Whether a result rests on the curve and on the criterion, or on an extrapolation of either."""

import numpy as np

from fepost.arrays import Array, Bools, Floats
from fepost.engine.calibration import LAST_LIFE, Calibration
from fepost.status import Status

# Curves of unequal slope always leave a criterion's range in the end. Past this life nobody needs to be told.
LAST_LIFE_OF_CONCERN = 1e12


def statuses(table: Calibration, shortest_life: Floats, outside: Bools) -> Array:
    """`shortest_life` is in cycles, of the most severe cycle at each site."""
    status = np.full(len(outside), Status.EVALUATED, np.uint8)
    if not table.has_life:
        status[:] = Status.EVALUATED if table.valid[table.design_row] else Status.OUTSIDE_CRITERION_RANGE
        return status
    first, last = table.curve.valid_cycles
    status[shortest_life > min(last, LAST_LIFE) * (1 + 1e-9)] = Status.BELOW_CURVE_RANGE
    concerns = (shortest_life < LAST_LIFE_OF_CONCERN) | ~table.valid[table.design_row]
    status[outside & concerns] = Status.OUTSIDE_CRITERION_RANGE
    status[shortest_life < max(first, 1.0) * (1 - 1e-9)] = Status.ABOVE_CURVE_RANGE
    return status
