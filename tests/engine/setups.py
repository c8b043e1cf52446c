"""Materials, loads and random stress states for the tests of the engine."""

import numpy as np

from fepost.engine.evaluator import Evaluator
from fepost.engine.options import Options
from fepost.loads.load import Harmonic, History
from fepost.materials.curves import PowerLaw
from fepost.materials.material import Material

KNEE = 2e6
KINDS = ("proportional", "static_plus_cyclic", "elliptic", "asynchronous", "polygonal", "degenerate")


def steel(s=240.0, t=160.0, s0=380.0, t0=290.0, slopes=(10, 12), beyond_knee="haibach", **others):
    def curve(amplitude, slope):
        return PowerLaw(strength=amplitude, cycles=KNEE, slope=slope, beyond_knee=beyond_knee)

    return Material(
        axial=curve(s, slopes[0]),
        torsion=curve(t, slopes[1]),
        axial_repeated=curve(s0 / 2, slopes[0]),
        torsion_repeated=curve(t0 / 2, slopes[1]),
        **{"tensile_strength": 560.0, **others},
    )


def strength(amplitude, slope, cycles):
    """The default curve in closed form, with Haibach's slope past the knee."""
    return amplitude * (KNEE / cycles) ** (1 / np.where(cycles <= KNEE, slope, 2 * slope - 1))


def cycles_at(amplitude, limit=240.0, slope=10):
    with np.errstate(divide="ignore"):
        return KNEE * (limit / np.asarray(amplitude, float)) ** np.where(amplitude >= limit, slope, 2 * slope - 1)


def harmonic(amplitude, mean=0.0, phase=0.0, frequency=1.0, **others):
    amplitude, mean, phase, frequency = np.broadcast_arrays(np.atleast_1d(amplitude), mean, phase, frequency)
    return Harmonic(amplitude=1.0 * amplitude, mean=1.0 * mean, phase=1.0 * phase, frequency=1.0 * frequency, **others)


def sample(load, steps, periods=1):
    x = np.linspace(0, 2 * np.pi * periods, steps * periods, endpoint=False)[:, None]
    return load.mean + load.amplitude * np.sin(load.frequency * x - np.radians(load.phase))


def evaluate(loads, unit, criteria, material=None, residual=None, frames=None, **options):
    evaluator = Evaluator(
        loads if isinstance(loads, list) else [loads],
        material or steel(),
        Options(criteria=(criteria,) if isinstance(criteria, str) else tuple(criteria), **options),
    )
    return evaluator.evaluate(np.asarray(unit, float), residual, frames)


def tensor(**components):
    return np.array([components.get(name, 0.0) for name in ("xx", "yy", "zz", "xy", "yz", "xz")], float)


def matrices(tensors):
    return np.asarray(tensors)[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def turned(tensors, rotation):
    return (rotation @ matrices(tensors) @ np.swapaxes(rotation, -1, -2))[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def random_rotations(random, count):
    return np.linalg.qr(random.normal(size=(count, 3, 3)))[0]


def irregular(random, samples, channels, smoothing=4):
    """Gaussian noise, smoothed so that a cycle has several samples, with unit deviation."""
    noise = random.normal(size=(samples + smoothing - 1, channels))
    window = np.hanning(smoothing + 2)[1:-1]
    values = np.column_stack([np.convolve(column, window, "valid") for column in noise.T])
    return values / values.std(axis=0)


def random_history(samples, seed):
    """Three channels with means, and the unit stresses of one site."""
    random = np.random.default_rng(seed)
    values = irregular(random, samples, 3, smoothing=int(random.integers(2, 12))) + random.uniform(-1, 1, 3)
    return values, random.normal(size=(1, 3, 6)) * 20


def random_case(kind, random, sites):
    """A load of one kind, and random fully 3D unit stresses at which most lives are finite."""
    channels = {"proportional": 1, "static_plus_cyclic": 2, "polygonal": int(random.integers(2, 6))}.get(kind, 3)
    unit = random.normal(size=(sites, channels, 6)) * 95 / np.sqrt(channels)
    mean, phase = random.uniform(-0.8, 0.8, channels), random.uniform(0, 360, channels)
    if kind == "proportional":
        return harmonic(1.0, 2 * mean), unit
    if kind == "static_plus_cyclic":
        return harmonic([1.3, 0.0], [mean[0], 1.0]), unit
    if kind == "asynchronous":
        frequency = random.permutation([1, 2, int(random.integers(1, 5))])
        return History(values=sample(harmonic(np.ones(3), mean, phase, frequency), 64), counting="cycle"), unit
    if kind == "polygonal":
        return History(
            values=mean + random.uniform(-1.3, 1.3, (random.integers(3, 13), channels)), counting="cycle"
        ), unit
    if kind == "degenerate":
        shapes = np.array([tensor(xx=1), tensor(xx=1, yy=1, zz=1), tensor(), tensor(xy=0.6), tensor(xx=1, yy=1)])
        chosen = shapes[random.integers(len(shapes), size=(sites, 3))] * random.uniform(-200, 200, (sites, 3, 1))
        unit = turned(chosen, random_rotations(random, sites)[:, None])
        phase = random.choice([0, 90, 180], 3)
    return harmonic(np.ones(3), mean, phase), unit
