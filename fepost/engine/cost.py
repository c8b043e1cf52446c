"""How many sites make a chunk: about a third of a second, so that progress shows and Ctrl-C is heeded."""

from fepost.criteria.criterion import MeanAxesCriterion, SignalCriterion
from fepost.engine.method import Method
from fepost.engine.study import Studied

_CHUNK_MICROSECONDS = 3e5
_MOST_SITES = 16384


def sites_a_chunk(loads: list[Studied], methods: list[Method]) -> int:
    microseconds = sum(_microseconds(load, method, len(loads) == 1) for load in loads for method in methods)
    return int(min(max(_CHUNK_MICROSECONDS / microseconds, 1), _MOST_SITES))


def _microseconds(load: Studied, method: Method, is_alone: bool) -> float:
    """Rough, and the same on every machine, so that a resumed run finds its chunks."""
    criterion, names = method.criterion, method.criterion.quantities
    is_signal = isinstance(criterion, SignalCriterion)
    if load.history is not None and (is_signal or load.family is None):
        is_tabulated = is_alone and load.family is not None and load.family.scalar is not None
        a_sample = 0.015 if is_signal else 16.0 if "Cm" in names else 4.0
        return 20.0 if is_tabulated else 5 + load.history.instants * a_sample
    vertices = load.shape.outline.instants if load.shape else 0
    cycles = len(load.family.counts) if load.family is not None else 1
    slow_measure = {"smallest_circle": 1, "smallest_ellipse": 300}.get(method.shear_amplitude, 20)
    if method.plane_rule is not None:
        if is_alone and load.shape is not None:
            return 10.0 + vertices * slow_measure
        return 300.0 + 0.5 * cycles + 10 * vertices * slow_measure
    if isinstance(criterion, MeanAxesCriterion):
        return cycles * (500.0 + 5 * (load.shape.in_time.instants if load.shape else 0) / 10)
    if "pressure" in names or is_signal or "S1_max" in names or "mises_max" in names:
        return cycles * (5.0 + 0.4 * (load.shape.in_time.instants if load.shape else 100))
    return cycles * (3.0 + vertices * (20 if "prism" in names else 2 * slow_measure))
