"""The part of the stress that varies in time, which is what notch support is judged on.

It does not depend on how a load is split into channels, and static channels have no part in it.
"""

from collections.abc import Sequence

import numpy as np

from fepost.arrays import Floats
from fepost.loads.load import Blocks, Harmonic, History, Load

_TENSOR_WEIGHTS = np.array([1.0, 1.0, 1.0, 2.0, 2.0, 2.0])
_VALUES_AT_ONCE = 3_000_000


def load_modes(loads: Sequence[Load], channel_count: int) -> Floats:
    """(modes, channels): uncorrelated mixes of the channels, which together have the loads' summed covariance."""
    covariance = sum((_covariance(load, channel_count) for load in loads), np.zeros((channel_count,) * 2))
    spread = np.sqrt(np.diag(covariance).clip(min=0))
    if not spread.any():
        return np.eye(channel_count)
    scale = np.where(spread > 0, spread, 1.0)  # channels may be in units that differ by many decades
    variances, directions = np.linalg.eigh(covariance / np.outer(scale, scale))
    kept = variances > 1e-12
    return (directions[:, kept] * np.sqrt(variances[kept])).T * spread


def stress_level(unit: Floats, modes: Floats) -> Floats:
    """(sites,): the root mean square over time of the varying tensor's norm.

    At a free surface the norm falls inward as the largest principal stress does, which is the gradient that support
    factors were fitted to. Von Mises stress would fall a fifth faster at a hole.
    """
    level, step = np.empty(len(unit)), _VALUES_AT_ONCE // (6 * unit.shape[1]) + 1
    for start in range(0, len(unit), step):
        level[start : start + step] = np.sqrt(((modes @ unit[start : start + step]) ** 2 @ _TENSOR_WEIGHTS).sum(axis=1))
    return level


def _covariance(load: Load, channel_count: int) -> Floats:
    if isinstance(load, Harmonic | Blocks):
        waves = np.atleast_2d(load.amplitude * np.exp(1j * np.radians(load.phase)))
        covariance = (waves.conj().T @ waves).real / (2 * len(waves))
        return covariance * np.equal.outer(load.frequency, load.frequency) if isinstance(load, Harmonic) else covariance
    if isinstance(load, History):
        return np.atleast_2d(np.cov(load.values, rowvar=False, bias=True))
    share = np.bincount(load.steps, minlength=channel_count) / len(load.steps)
    return np.diag(share) - np.outer(share, share)
