"""Why one site has the life that it has."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.criteria.criterion import PlaneCriterion, SignalCriterion
from fepost.engine import planes
from fepost.engine.damage_at_points import cycle_quantities
from fepost.engine.damage_on_planes import PlaneDamage, frames_of
from fepost.engine.duty import plane_parts
from fepost.engine.evaluator import Evaluator
from fepost.engine.many_cycles import ManyCycles
from fepost.engine.method import Method
from fepost.engine.paths import Path, Sites, StepPath, contiguous
from fepost.engine.quantities import deviator_coordinates, signed_signal
from fepost.engine.study import Studied, counted_family
from fepost.kernels import blocks, sphere
from fepost.kernels.counted.beam import ENTRY
from fepost.kernels.counted.damage import DAMAGE, NORMAL
from fepost.kernels.counted.spans import spans
from fepost.kernels.cycle.ball import smallest_balls
from fepost.kernels.lanes import WIDTH
from fepost.loads.load import Blocks, Harmonic, History
from fepost.model.tensors import to_matrix

_MOST_SAMPLES = 20_000
_PHASES = 48


@dataclass(frozen=True)
class Cycles:
    """Of the counted signal, in MPa. `damage` is for one repeat of the load, and `time` is when a cycle closes."""

    amplitude: Floats
    mean: Floats
    count: Floats
    damage: Floats
    time: Floats


@dataclass(frozen=True)
class LoadDetail:
    name: str
    time: Floats  # as in the file, or else samples; degrees for a harmonic load; blocks for a spectrum
    stress: Floats
    channel_shares: Floats  # of the stress range, or of the static stress where nothing varies
    shear_path: Floats | None
    circle: tuple[float, float, float] | None
    cycles: Cycles | None


@dataclass(frozen=True)
class Explanation:
    load_shares: Floats
    normals: Floats | None
    plane_values: Floats | None
    plane_label: str | None
    normal: Floats | None
    curve_point: (
        tuple[float, float] | None
    )  # on the axial curve: the cycles to failure, and the amplitude that gives them
    loads: list[LoadDetail]


def explain(
    evaluator: Evaluator, criterion: str, unit: Floats, residual: Floats | None = None, frame: Floats | None = None
) -> Explanation:
    method, site = _method_and_site(evaluator, criterion, unit, residual, frame)
    damage, plane = _damage_and_plane(evaluator, method, site)
    details = [_detail(method, load, site, plane) for load in evaluator.loads]
    normals = sphere.spiral(1500 if len(evaluator.loads) == 1 and evaluator.loads[0].shape else 600)
    values, label = _over_planes(evaluator, method, site, normals)
    axial, point = method.calibration.reference.curve("axial"), None
    cycles = sum(load.cycles for load in evaluator.loads) / damage if damage > 0 else np.inf
    if method.calibration.has_life and 0 < cycles < np.inf:
        point = cycles, float(axial.amplitude(max(cycles, 1.0)))
    shares = _shares(evaluator, method, site, plane)
    normal = None if plane is None else plane[:3]
    return Explanation(shares, None if values is None else normals, values, label, normal, point, details)


def load_shares(
    evaluator: Evaluator, criterion: str, unit: Floats, residual: Floats | None = None, frame: Floats | None = None
) -> Floats:
    """Each load's fraction of the damage; all zero where there is none."""
    if len(evaluator.loads) == 1:
        return np.ones(1)
    method, site = _method_and_site(evaluator, criterion, unit, residual, frame)
    return _shares(evaluator, method, site, _damage_and_plane(evaluator, method, site)[1])


def _method_and_site(
    evaluator: Evaluator, criterion: str, unit: Floats, residual: Floats | None, frame: Floats | None
) -> tuple[Method, Sites]:
    method = next(method for method in evaluator.methods if method.name == criterion)
    static = contiguous(residual)[None] if residual is not None and np.any(residual) else None
    return method, Sites(contiguous(unit)[None], static, None if frame is None else contiguous(frame)[None])


def _damage_and_plane(evaluator: Evaluator, method: Method, site: Sites) -> tuple[float, Floats | None]:
    """Miner's sum of one pass, and the critical plane's normal and direction."""
    plane = np.zeros(ENTRY)
    if isinstance(evaluator.route, ManyCycles):
        summary = evaluator.route.summarise(site, method)[0]
        damage, plane[:6] = summary[DAMAGE], summary[NORMAL:]
    else:
        outcome = evaluator.route.assess(site, [method])[method.name]
        damage, plane[:3] = evaluator.options.critical_damage / outcome.life[0], outcome.normal[0]
    if not method.criterion.is_critical_plane:
        return float(damage), None
    return float(damage), plane if plane[3:6].any() else frames_of(plane[None, :3], 1)[0]


def _shares(evaluator: Evaluator, method: Method, site: Sites, plane: Floats | None) -> Floats:
    if len(evaluator.loads) == 1:
        return np.ones(1)
    damage = np.array([load.load.repeats * _cycles(method, load, site, plane).damage.sum() for load in evaluator.loads])
    return damage / damage.sum() if damage.sum() > 0 else damage


def _over_planes(
    evaluator: Evaluator, method: Method, site: Sites, normals: Floats
) -> tuple[Floats | None, str | None]:
    if not method.criterion.is_critical_plane:
        return None, None
    if (shape := evaluator.loads[0].shape) is not None and len(evaluator.loads) == 1:
        quantities = planes.measured(shape.outline.at(site), method.shear_amplitude, normals[None])[0]
        return method.conclude(quantities)[0], "equivalent stress [MPa]"
    sums = (
        evaluator.route.damage_sum(method, site.residual is not None)
        if isinstance(evaluator.route, ManyCycles)
        else None
    )
    if not isinstance(sums, PlaneDamage):
        return None, None
    is_long = sum(load.history.instants for load in evaluator.loads if load.history) > 5000
    damage = sums.on_frames(site, frames_of(normals, 12 if sums.resolves_shear else 1), brief=is_long)[0]
    label = "damage of the largest cycles" if is_long and sums.resolves_shear else "damage"
    return damage.reshape(len(normals), -1).max(
        axis=1
    ) * evaluator.design_life / evaluator.options.critical_damage, label


def _over_time(load: Studied) -> tuple[Path | StepPath, Floats]:
    if load.spectrum is not None:
        sampled = load.spectrum.at_phases(_PHASES)
        return sampled, np.arange(sampled.instants) / _PHASES
    if isinstance(load.load, Harmonic) and load.shape is not None:
        return _common_period(load.load, load.shape.periods)
    path = load.history or load.shape.in_time  # type: ignore[union-attr]
    time = getattr(load.load, "time", None)
    return path, np.arange(path.instants, dtype=float) if time is None else np.asarray(time[: path.instants], float)


def _common_period(load: Harmonic, periods: int) -> tuple[Path, Floats]:
    """From the load as the user gave it: the evaluated shape is shifted in time."""
    degrees = np.linspace(0, 360, 720 * -(-periods // 4), endpoint=False)
    fastest = load.frequency[load.amplitude != 0].max(initial=0) or 1.0
    angles = np.outer(degrees * periods / fastest, load.frequency) - load.phase
    return Path(np.vstack([load.mean, np.diag(load.amplitude)]), np.sin(np.radians(angles))), degrees


def _cycles(method: Method, load: Studied, site: Sites, plane: Floats | None) -> Cycles:
    """The load's cycles on the critical plane, in the order in which they close."""
    criterion, once = method.criterion, replace(load, load=replace(load.load, repeats=1.0))
    if load.history is None:
        times = np.arange(1.0, 1 + (len(load.spectrum.counts) if load.spectrum else 1))
    else:
        tensors, loads = stresses = load.history.at(site)
        factors = np.ones(1) if not load.is_non_proportional else _resolved(criterion, tensors[0, 1:], plane)
        signal = signed_signal(criterion, stresses)[0] if isinstance(criterion, SignalCriterion) else loads[0] @ factors
        tally, count = spans(signal, _over_time(load)[1], signal, load.closed)
        rows, counts = blocks.unpack(tally, count), tally[:, blocks.WEIGHT // WIDTH].ravel()[:count]
        amplitude, mean, half_span, middle = rows[:, blocks.CA // WIDTH : blocks.HMAX // WIDTH].T
        times = middle + half_span
        if isinstance(criterion, SignalCriterion) or (load.is_non_proportional and _counts_normal(criterion)):
            mean = (
                mean if isinstance(criterion, SignalCriterion) else mean + _resolved(criterion, tensors[0, :1], plane)
            )
            rows[:, blocks.NA // WIDTH], rows[:, blocks.NM // WIDTH] = amplitude, mean
            return _judged(method, rows, counts, times)
        if isinstance(load.history, Path) and not load.is_non_proportional and count:
            once = Studied(once.load, spectrum=counted_family(load.history, amplitude, mean, counts))
    if method.plane_rule is None or plane is None:
        quantities, counts = cycle_quantities(method, once, site)
        return _judged(method, quantities[0], counts, times, once, site)
    tally = PlaneDamage(method, plane_parts([once], None), [], None).on_frames(site, plane[None])[1]
    counts = tally[:, blocks.WEIGHT // WIDTH].ravel()
    count = min(len(times), len(counts))
    return _judged(method, blocks.unpack(tally, count), counts[:count], times[:count])


def _counts_normal(criterion: object) -> bool:
    return isinstance(criterion, PlaneCriterion) and criterion.counts == "normal"


def _resolved(criterion: object, tensors: Floats, plane: Floats | None) -> Floats:
    """The counted stress of each tensor on the plane."""
    if plane is None:
        return np.zeros(len(tensors))
    return to_matrix(tensors) @ plane[:3] @ (plane[:3] if _counts_normal(criterion) else plane[3:6])


def _judged(
    method: Method, rows: Floats, counts: Floats, times: Floats, load: Studied | None = None, site: Sites | None = None
) -> Cycles:
    """Amplitude and mean are the shear's on a plane, the signal's for a uniaxial method, or else von Mises stresses."""
    if not len(rows):
        return Cycles(*np.zeros((5, 0)))
    damage = counts * np.exp(-np.minimum(method.conclude(rows)[1], 750)) * method.calibration.has_life
    if isinstance(method.criterion, SignalCriterion) or _counts_normal(method.criterion):
        amplitude, mean = rows[:, blocks.NA // WIDTH], rows[:, blocks.NM // WIDTH]
    elif method.criterion.is_critical_plane:
        amplitude, mean = rows[:, blocks.CA // WIDTH], rows[:, blocks.CM // WIDTH]
    elif load is not None and site is not None and load.family is not None:
        tensors = site.combine(load.family.factors)[0]
        static, sine, cosine = (load.family.terms @ tensors[1:]).swapaxes(0, 1)
        amplitude, mean = np.hypot(_von_mises(sine), _von_mises(cosine)), _von_mises(static + tensors[0])
    else:
        amplitude = mean = np.full(len(rows), np.nan)
    order = np.argsort(times, kind="stable")
    return Cycles(amplitude[order], mean[order], counts[order], damage[order], times[order])


def _von_mises(tensors: Floats) -> Floats:
    return np.sqrt(3) * np.linalg.norm(deviator_coordinates(tensors), axis=-1)


def _detail(method: Method, load: Studied, site: Sites, plane: Floats | None) -> LoadDetail:
    path, time = _over_time(load)
    tensors, loads = (part[0] for part in path.at(site))
    kept = _thinned(loads)
    stress = tensors[0] + loads[kept] @ tensors[1:]
    shear_path = circle = None
    if plane is not None:
        shear_path = to_matrix(stress) @ plane[:3] @ np.column_stack([plane[3:6], np.cross(plane[:3], plane[3:6])])
        radius, centre = np.empty(1), np.empty((1, 5))
        smallest_balls(np.pad(shear_path, ((0, 0), (0, 3)))[None], radius, centre)
        circle = float(centre[0, 0]), float(centre[0, 1]), float(radius[0])
    cycles = None if load.shape is not None else _cycles(method, load, site, plane)
    return LoadDetail(
        load.load.name, time[kept], stress, _channel_shares(load, site.unit[0]), shear_path, circle, cycles
    )


def _thinned(loads: Floats) -> Ints:
    """Indices that keep the lowest and highest sample of each channel in each stretch of time."""
    samples, rank = loads.shape
    if samples <= _MOST_SAMPLES:
        return np.arange(samples)
    stretch = -(-samples * 2 * rank // _MOST_SAMPLES)
    stretches = np.pad(loads, ((0, -samples % stretch), (0, 0)), mode="edge").reshape(-1, stretch, rank)
    starts = np.arange(len(stretches))[:, None] * stretch
    return np.unique(np.minimum([stretches.argmin(axis=1) + starts, stretches.argmax(axis=1) + starts], samples - 1))


def _channel_shares(studied: Studied, unit: Floats) -> Floats:
    load, swing, level = studied.load, np.zeros(len(unit)), np.zeros(len(unit))
    if isinstance(load, Harmonic | Blocks):
        swing, level = (np.abs(np.atleast_2d(values)).max(axis=0) for values in (load.amplitude, load.mean))
    elif isinstance(load, History):
        swing, level = np.ptp(load.values, axis=0), np.abs(load.values[0])
    else:
        swing[load.steps] = 1.0
    sizes = np.linalg.norm(to_matrix(unit), axis=(1, 2))
    shares = sizes * (swing if (sizes * swing).any() else level)
    return shares / shares.sum() if shares.any() else shares
