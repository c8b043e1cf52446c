"""The safety factor where scaling the load does not scale everything: a residual stress, or axes that move."""

from collections.abc import Callable

import numpy as np

from fepost.arrays import Floats
from fepost.engine.paths import Sites

_SMALLEST, _LARGEST = 1e-6, 1e12


def solve_safety(sites: Sites, uniform_safety: Floats, assess: Callable[[Sites], Floats]) -> Floats:
    """`assess` gives the factor on all stress, the residual included. The answer is the load scale that makes it 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scale, miss = np.ones(len(sites)), 1 / uniform_safety - 1
        low, high = np.zeros(len(sites)), np.full(len(sites), np.inf)
        guess, active = uniform_safety.copy(), np.arange(len(sites))
        for attempt in range(80):
            low, high = np.where(miss < 0, scale, low), np.where(miss < 0, high, scale)
            settled = (np.abs(miss) < 1e-6) | (high < low * (1 + 1e-5)) | (high < _SMALLEST) | (low > _LARGEST)
            active = active[~settled[active]]
            if not len(active):
                break
            halved = np.where(high == np.inf, 30 * low, np.where(low == 0, high / 30, np.sqrt(low * high)))
            guess = np.where((low < guess) & (guess < high) & (attempt % 4 != 3 or attempt < 4), guess, halved)[active]
            trial = sites[active]
            new_miss = 1 / assess(Sites(trial.unit * guess[:, None, None], trial.residual, trial.frames)) - 1
            secant = guess - new_miss * (guess - scale[active]) / (new_miss - miss[active])
            scale[active], miss[active], guess = guess, new_miss, np.zeros(len(sites))
            guess[active] = secant
    return np.where(high < _SMALLEST, 0.0, np.where(low > _LARGEST, np.inf, scale))
