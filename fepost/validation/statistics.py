"""How far predictions lie from tests."""

import math
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats

BIN_WIDTH = 5.0  # per cent
_FARTHEST_BIN = 100.0  # the outermost bins also hold what lies beyond


@dataclass(frozen=True)
class IndexErrors:
    """Of 100 (fatigue index - 1), in per cent (Fojtik et al., Eq. 5). Above zero is on the safe side."""

    count: int
    mean: float
    deviation: float  # the sample's; NaN for one test
    minimum: float
    maximum: float
    range: float
    sum_of_squares: float  # of the errors as fractions, in per cent, as Fojtik et al. print it
    histogram_edges: list[float]
    histogram_counts: list[int]


@dataclass(frozen=True)
class LifeErrors:
    """Of observed over predicted life (Skibicki and Pejkowski, Eqs. 3.3 to 3.6). T_N above 1 is on the safe side."""

    count: int
    unbounded: int  # failures predicted never to fail, or at once: in the shares, but not in T_N and T_RMS
    t_n: float
    t_rms: float
    within_factor_2: float  # shares of `count`
    within_factor_3: float


def index_errors(errors: Floats) -> IndexErrors | None:
    errors = errors[np.isfinite(errors)]
    if not errors.size:
        return None
    binned = np.clip(errors, -_FARTHEST_BIN, _FARTHEST_BIN)
    # Centred on zero, so that the tests which calibrate a criterion are not split by rounding.
    first, last = np.floor(np.array([binned.min(), binned.max()]) / BIN_WIDTH + 0.5)
    edges = BIN_WIDTH * (np.arange(first, last + 2) - 0.5)
    return IndexErrors(
        count=errors.size,
        mean=float(errors.mean()),
        deviation=float(errors.std(ddof=1)) if errors.size > 1 else math.nan,
        minimum=float(errors.min()),
        maximum=float(errors.max()),
        range=float(np.ptp(errors)),
        sum_of_squares=float(np.sum(errors**2) / 100),
        histogram_edges=edges.tolist(),
        histogram_counts=np.histogram(binned, edges)[0].tolist(),
    )


def life_errors(observed: Floats, predicted: Floats) -> LifeErrors | None:
    with np.errstate(divide="ignore"):
        decades = np.log10(observed / predicted)
    decades = decades[~np.isnan(decades)]
    if not decades.size:
        return None
    bounded = decades[np.isfinite(decades)]
    return LifeErrors(
        count=decades.size,
        unbounded=decades.size - bounded.size,
        t_n=float(10 ** bounded.mean()) if bounded.size else math.nan,
        t_rms=float(10 ** np.sqrt(np.mean(bounded**2))) if bounded.size else math.nan,
        within_factor_2=float(np.mean(np.abs(decades) <= math.log10(2))),
        within_factor_3=float(np.mean(np.abs(decades) <= math.log10(3))),
    )
