"""From quantities to equivalent stress, life and safety factor, for any formula.

A *law* is one flat array: a criterion's compiled formula, with its parameters and the strength tabulated over life.
Life is bracketed between two rows and interpolated on log scales, which is exact for a power law.
"""

import math

import numpy as np

from fepost.arrays import Array, Floats
from fepost.kernels.blocks import VALUE
from fepost.kernels.compiling import inline, inner
from fepost.kernels.lanes import WIDTH, Lanes, doubles, where
from fepost.kernels.maths import any_lane, exp, log
from fepost.kernels.memory import Pointer, call, gather, load, shift, stack, store

SCORER, ROWS, PARAMETERS, DESIGN_ROW, VARIES, ANY_OUT_OF_RANGE, SLOPE, LOOKUP_START, LOOKUP_STEP = range(9)
HOMOGENEOUS = 9  # whether the formula doubles with its quantities; not assumed until set
GUIDE = 10  # a second scorer, or 0. A pointer to it serves as a law for scoring.
LOOKUP = 11
LOOKUP_SIZE = 512
TABLE = LOOKUP + LOOKUP_SIZE
LOG_CYCLES, STRENGTH, LOG_STRENGTH, SEGMENT_SLOPE, OUT_OF_RANGE, FIRST_PARAMETER = range(6)
MOST_PARAMETERS = 15
PARAMETER_ROOM = (1 + MOST_PARAMETERS) * WIDTH
ENDLESS = 700.0  # the natural logarithm of a life without end


def pack_law(
    scorer: int, cycles: Floats, strength: Floats, outside: Array, parameters: Floats, design_row: int, slope: float
) -> Floats:
    """`parameters` is (parameters, rows). `slope` extends the curve below the first row's life."""
    log_cycles, log_strength = np.log(cycles), np.log(strength)
    falls = -np.diff(log_strength)
    slopes = np.where(falls > 1e-12, np.diff(log_cycles) / np.maximum(falls, 1e-12), 1e200)
    step = max(log_strength[0] - log_strength[-1], 1e-9) / (LOOKUP_SIZE - 1)
    levels = log_strength[0] - step * np.arange(LOOKUP_SIZE)
    lookup = np.clip(np.searchsorted(-log_strength, -levels) - 1, 0, len(cycles) - 2)
    varies = not np.allclose(parameters, parameters[:, :1], rtol=1e-12, atol=1e-12)
    head = [scorer, len(cycles), len(parameters), design_row, varies, outside.any(), slope, log_strength[0], step]
    return np.concatenate(
        [head, [0, 0], lookup, log_cycles, strength, log_strength, slopes, slopes[-1:], outside, parameters.ravel()]
    )


@inline
def column(law: Pointer, index: int) -> Pointer:
    return shift(law, TABLE + index * int(law[ROWS]))


@inline
def design_strength(law: Pointer) -> float:
    return column(law, STRENGTH)[int(law[DESIGN_ROW])]


@inline
def set_row(law: Pointer, parameters: Pointer, row: float, scale: Lanes) -> None:
    store(parameters, 0, scale)
    for index in range(int(law[PARAMETERS])):
        store(parameters, WIDTH * (index + 1), column(law, FIRST_PARAMETER + index)[int(row)])


@inline
def set_rows(law: Pointer, parameters: Pointer, rows: Lanes) -> None:
    for index in range(int(law[PARAMETERS])):
        store(parameters, WIDTH * (index + 1), gather(column(law, FIRST_PARAMETER + index), rows))


@inline
def score(law: Pointer, parameters: Pointer, blocks: Pointer, count: int) -> None:
    call(int(law[SCORER]), (parameters, blocks, count))


@inline
def _bracket(
    law: Pointer, parameters: Pointer, block: Pointer, stress: Lanes, start: float
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The last row that the load survives and the next, with the equivalent stress at each; -1 and ROWS are the ends.

    The steps widen from a first guess, on the side of the row `start` where the root must lie. Where the parameters
    leave their range there can be several roots, and this finds a near one.
    """
    rows, fails = law[ROWS], stress > column(law, STRENGTH)[int(start)]
    low, high = where(fails, -1.0, start), where(fails, start, rows)
    at_low, at_high = stress, stress
    place = min(max((law[LOOKUP_START] - log(stress)) / law[LOOKUP_STEP], 0.0), LOOKUP_SIZE - 1)
    probe = gather(shift(law, LOOKUP), place)
    step = 1.0
    while any_lane(high - low > 1.0):
        is_open = high - low > 1.0
        probe = min(max(min(max(probe, low + 1.0), high - 1.0), 0.0), rows - 1.0)
        if law[VARIES]:
            set_rows(law, parameters, probe)
            score(law, parameters, block, 1)
            stress = load(block, VALUE)
        fails = stress > gather(column(law, STRENGTH), probe)
        high, at_high = where(is_open & fails, probe, high), where(is_open & fails, stress, at_high)
        low, at_low = where(is_open & ~fails, probe, low), where(is_open & ~fails, stress, at_low)
        middle = math.floor(0.5 * (low + high))
        probe = where(fails, max(high - step, middle), min(low + step, middle))
        step *= 2.0
    return low, high, at_low, at_high


@inline
def can_read_off(law: Pointer) -> bool:
    """With constant parameters and a few straight segments, life is read off the curve."""
    return not law[VARIES] and law[ROWS] <= 8


@inline
def read_off(law: Pointer, log_stress: Lanes, level: Lanes, levels: Pointer) -> tuple[Lanes, Lanes]:
    """`level` picks the segment among `levels`: the stress itself where a tie with a limit matters, else its log."""
    cycles, strengths, slopes = column(law, LOG_CYCLES), column(law, LOG_STRENGTH), column(law, SEGMENT_SLOPE)
    log_life, rows = cycles[0] - min(law[SLOPE] * (log_stress - strengths[0]), 100.0), doubles(0.0)
    for row in range(int(law[ROWS])):
        survives = level <= levels[row]
        on_segment = (
            doubles(ENDLESS) if slopes[row] > 1e100 else cycles[row] + slopes[row] * (strengths[row] - log_stress)
        )
        log_life, rows = where(survives, on_segment, log_life), where(survives, row, rows)
    return min(log_life, ENDLESS), rows


@inline
def log_lives(law: Pointer, parameters: Pointer, block: Pointer, stress: Lanes, row: float) -> tuple[Lanes, Lanes]:
    """Solve `equivalent stress(N) = strength(N)` in each lane: log N, and its place among the rows.

    `stress` is the equivalent stress at `row`, and `parameters` holds the load scale.
    """
    if can_read_off(law):
        return read_off(law, log(stress), stress, column(law, STRENGTH))
    return _solve(law, parameters, block, stress, row)


@inner
def _solve(law: Pointer, parameters: Pointer, block: Pointer, stress: Lanes, row: float) -> tuple[Lanes, Lanes]:
    low, high, at_low, at_high = _bracket(law, parameters, block, stress, row)
    last = law[ROWS] - 1.0
    first_row, second_row = max(low, 0.0), min(high, last)
    spare = gather(column(law, LOG_STRENGTH), first_row) - log(at_low)
    excess = log(at_high) - gather(column(law, LOG_STRENGTH), second_row)
    start, end = gather(column(law, LOG_CYCLES), first_row), gather(column(law, LOG_CYCLES), second_row)
    share = min(max(spare / max(spare + excess, 1e-30), 0.0), 1.0)
    log_life = start + share * (end - start)
    log_life = where(low < 0.0, start - min(law[SLOPE] * excess, 100.0), log_life)
    slope = column(law, SEGMENT_SLOPE)[int(last)]
    tail = doubles(ENDLESS) if slope > 1e100 else min(end + slope * spare, ENDLESS)
    return where(high > last, tail, log_life), first_row + share * (second_row - first_row)


@inline
def _between_rows(values: Pointer, rows: Lanes, share: Lanes) -> Lanes:
    start = gather(values, rows)
    return start + share * (gather(shift(values, 1), rows) - start)


@inline
def set_places(law: Pointer, parameters: Pointer, places: Lanes) -> None:
    """As `set_rows`, for places between the rows."""
    rows = min(math.floor(places), law[ROWS] - 2.0)
    for index in range(int(law[PARAMETERS])):
        store(parameters, WIDTH * (index + 1), _between_rows(column(law, FIRST_PARAMETER + index), rows, places - rows))


@inner
def life_of(law: Pointer, block: Pointer, row: float) -> tuple[Lanes, Lanes]:
    """Log life and its place among the rows, for each lane of one block. The search starts at `row`.

    A root in a formula can vanish between two rows, so the interpolated life is checked, and halved in on if need be.
    """
    parameters = stack(PARAMETER_ROOM)
    set_row(law, parameters, row, doubles(1.0))
    score(law, parameters, block, 1)
    log_life, places = log_lives(law, parameters, block, load(block, VALUE), row)
    rows = min(math.floor(places), law[ROWS] - 2.0)
    is_open, low, high = (places > rows) & (places < rows + 1.0), rows, rows + 1.0
    for _ in range(14 if law[VARIES] else 0):
        set_places(law, parameters, places)
        score(law, parameters, block, 1)
        miss = log(load(block, VALUE)) - _between_rows(column(law, LOG_STRENGTH), rows, places - rows)
        is_open &= abs(miss) > 1e-4
        if not any_lane(is_open):
            break
        low, high = where(miss < 0.0, places, low), where(miss < 0.0, high, places)
        places = where(is_open, 0.5 * (low + high), places)
        log_life = where(is_open, _between_rows(column(law, LOG_CYCLES), rows, places - rows), log_life)
    return log_life, places


@inner
def safety_of(law: Pointer, block: Pointer) -> Lanes:
    """The load scale at which the equivalent stress meets the design strength."""
    parameters = stack(PARAMETER_ROOM)
    set_row(law, parameters, law[DESIGN_ROW], doubles(1.0))
    score(law, parameters, block, 1)
    if law[HOMOGENEOUS]:
        return design_strength(law) / max(load(block, VALUE), 0.0)
    target = math.log(design_strength(law))
    at, miss = doubles(0.0), log(load(block, VALUE)) - target
    low, high, slope = doubles(-200.0), doubles(200.0), doubles(1.0)
    harmless = load(block, VALUE) <= 0.0
    is_open = ~harmless
    for _ in range(60):
        low, high = where(miss < 0.0, at, low), where(miss < 0.0, high, at)
        guess = at - miss / slope
        guess = where(is_open, where((guess >= low) & (guess <= high), guess, 0.5 * (low + high)), at)
        store(parameters, 0, exp(guess))
        score(law, parameters, block, 1)
        new_miss = log(load(block, VALUE)) - target
        slope = min(max((new_miss - miss) / (guess - at), 0.25), 1000.0)
        at, miss = guess, new_miss
        is_open &= abs(miss) > 1e-9
        if not any_lane(is_open):
            break
    return where(harmless | (at > 199.0), math.inf, exp(at))
