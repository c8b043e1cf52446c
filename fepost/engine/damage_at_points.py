"""Damage of a duty cycle for the criteria without a plane search: each cycle is judged by itself."""

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import SignalCriterion
from fepost.engine import shapes
from fepost.engine.duty import Counted, Part, lay_out
from fepost.engine.method import Method
from fepost.engine.paths import Sites, Stresses
from fepost.engine.quantities import SIGNAL_KINDS, Quantities
from fepost.engine.study import Family, Studied
from fepost.kernels import blocks
from fepost.kernels.counted.damage import NORMAL, SUMMARY, summarise_tallies
from fepost.kernels.counted.signals import summarise_signals

_BATCH = 2048  # cycles whose quantities are computed at once


def _worst(method: Method, candidates: Floats) -> Floats:
    """(cycles, rows): the candidate with the shortest life, or without one the largest equivalent stress."""
    cycles, count, rows = candidates.shape
    if count == 1:
        return candidates[:, 0]
    stress, log_life, _ = method.conclude(candidates.reshape(-1, rows))
    order = np.lexsort([-stress.reshape(cycles, count), log_life.reshape(cycles, count)])
    return candidates[np.arange(cycles), order[:, 0]]


def family_quantities(method: Method, family: Family, sites: Sites) -> Floats:
    """(sites, cycles, rows). Each cycle at each site is treated as a site whose channels are mean, sine and cosine."""
    tensors, cycles = sites.combine(family.factors), len(family.counts)
    shape = shapes.ellipse(*np.diag([1.0, 1.0, family.terms[:, 2].any()]))
    found = []
    for start in range(0, len(sites) * cycles, _BATCH):
        site, cycle = np.divmod(np.arange(start, min(start + _BATCH, len(sites) * cycles)), cycles)
        unit = Stresses(tensors[site], family.terms[cycle]).varying()
        unit[:, 0] += tensors[site, 0]
        batch = Sites(unit, None, None if sites.frames is None else sites.frames[site])
        found.append(_worst(method, Quantities(shape, batch, method.shear_amplitude).candidates(method)))
    return np.concatenate(found).reshape(len(sites), cycles, -1)


def cycle_quantities(method: Method, load: Studied, sites: Sites) -> tuple[Floats, Floats]:
    """(sites, cycles, rows) and the cycles' counts in one pass, for a load whose cycles are the same everywhere."""
    if load.shape is not None:
        candidates = Quantities(load.shape, sites, method.shear_amplitude).candidates(method)
        return _worst(method, candidates)[:, None], np.array([load.load.repeats], float)
    if load.family is None:
        raise ValueError("a non-proportional history has other cycles at each site")
    return family_quantities(method, load.family, sites), load.family.counts


class PointDamage:
    def __init__(self, method: Method, loads: list[Studied]) -> None:
        self._method = method
        self._counted: list[Part] = []
        if isinstance(method.criterion, SignalCriterion):
            self._counted = [
                Counted(load.history, load.load.repeats, load.closed, None) for load in loads if load.history
            ]
            loads = [load for load in loads if load.history is None]
        self._known = loads

    def summarise(self, sites: Sites, target: float) -> Floats:
        method, summaries = self._method, np.zeros((len(sites), SUMMARY))
        tallies = blocks.empty_blocks(0)[None].repeat(len(sites), axis=0)
        if self._known:
            each_load = [cycle_quantities(method, load, sites) for load in self._known]
            quantities = np.concatenate([found for found, _ in each_load], axis=1)
            counts = np.concatenate([counts for _, counts in each_load])
            tallies = blocks.pack(quantities, counts)
            if method.criterion.is_critical_plane:
                log_lives = method.conclude(quantities.reshape(-1, quantities.shape[2]))[1].reshape(len(sites), -1)
                most_damaging = np.argmax(np.log(counts + 1e-300) - log_lives, axis=1)
                summaries[:, NORMAL : NORMAL + 3] = quantities[np.arange(len(sites)), most_damaging, :3]
        if self._counted and isinstance(method.criterion, SignalCriterion):
            layout = lay_out(self._counted, sites, method.shear_amplitude)
            kind, (table, tensors) = SIGNAL_KINDS[method.criterion.signal], layout.table_and_tensors()
            summarise_signals(
                kind, method.law, table, tensors, tallies, target, *layout.workspace(tallies.shape[1]), summaries
            )
        else:
            summarise_tallies(method.law, tallies, target, summaries)
        return summaries
