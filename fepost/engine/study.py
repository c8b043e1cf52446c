"""Each load is studied once, for all sites."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepost.arrays import Floats
from fepost.engine import shapes
from fepost.engine.paths import Path, StepPath
from fepost.engine.rank import reduce_rank
from fepost.engine.shapes import Scalar, Shape
from fepost.kernels.counted.rainflow import rainflow
from fepost.loads.load import Blocks, Harmonic, History, Load


@dataclass(frozen=True, eq=False)
class Family:
    """Ellipses. `factors` (1 + rank, channels) make the tensors; `terms` is (cycles, mean | sine | cosine, rank)."""

    factors: Floats
    terms: Floats
    counts: Floats

    @property
    def scalar(self) -> Scalar | None:
        if self.terms.shape[2] == 1 and not self.factors[0].any():
            return Scalar(self.factors[1], np.hypot(self.terms[:, 1, 0], self.terms[:, 2, 0]), self.terms[:, 0, 0])
        mean, sine, cosine = (self.terms @ self.factors[1:]).swapaxes(0, 1)
        return shapes.along_one_direction(mean + self.factors[0], sine, cosine)

    def at_phases(self, count: int, widened: float = 1.0) -> Path:
        """Each ellipse in turn, at `count` even phases, with its axes times `widened`."""
        angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
        waves = np.column_stack([np.ones(count), widened * np.sin(angles), widened * np.cos(angles)])
        return Path(self.factors, (waves @ self.terms).reshape(-1, self.terms.shape[2]))

    def member(self, index: int) -> Shape:
        mean, sine, cosine = self.terms[index] @ self.factors[1:]
        return shapes.ellipse(mean + self.factors[0], sine, cosine)


@dataclass(frozen=True, eq=False)
class Studied:
    """One of the three is set: a single cycle, a block spectrum, or a history to count."""

    load: Load
    shape: Shape | None = None
    spectrum: Family | None = None
    history: Path | StepPath | None = None

    @property
    def closed(self) -> bool:
        return getattr(self.load, "residue", "repeat") == "repeat"

    @property
    def is_non_proportional(self) -> bool:
        """A history that must be counted at each site, or on each plane."""
        return isinstance(self.history, StepPath) or (self.history is not None and self.history.loads.shape[1] > 1)

    @cached_property
    def family(self) -> Family | None:
        """The cycles of one pass, where they are ellipses that are the same for the whole model."""
        if self.shape is not None:
            outline = self.shape.outline
            if not isinstance(outline, Path) or outline.instants:
                return None
            one = _of_channels(outline.factors[None], np.ones(1))
        elif self.spectrum is not None:
            one = self.spectrum
        elif isinstance(self.history, Path) and not self.is_non_proportional:
            one = counted_family(self.history, *rainflow(self.history.loads[:, 0], self.closed))
        else:
            return None
        return replace(one, counts=one.counts * self.load.repeats)

    @cached_property
    def cycles(self) -> float:
        """In one pass. A multi-channel history has as many as its busiest channel; transient results count as one."""
        if self.family is not None:
            return float(self.family.counts.sum())
        if isinstance(self.history, Path):
            return self.load.repeats * max(rainflow(column, self.closed)[2].sum() for column in self.history.loads.T)
        return self.load.repeats


def counted_family(history: Path, amplitudes: Floats, means: Floats, counts: Floats) -> Family:
    if not len(counts):
        amplitudes, means, counts = np.zeros(1), history.loads[0], np.zeros(1)
    return Family(history.factors, np.stack([means, amplitudes, 0 * means], axis=1)[..., None], counts.copy())


def _of_channels(terms: Floats, counts: Floats) -> Family:
    used = np.asarray(terms.any(axis=(0, 1)))
    used[np.argmax(used)] = True
    return Family(np.pad(np.eye(len(used))[used], ((1, 0), (0, 0))), terms[..., used], np.asarray(counts, float))


def merged(families: list[Family]) -> Family:
    terms = [family.terms @ family.factors[1:] + np.outer([1, 0, 0], family.factors[0]) for family in families]
    return _of_channels(np.concatenate(terms), np.concatenate([family.counts for family in families]))


def study(load: Load) -> Studied:
    if isinstance(load, Harmonic):
        return Studied(load, shape=shapes.harmonic(load))
    if isinstance(load, Blocks):
        terms = np.stack([load.mean, *shapes.sine_and_cosine(load.amplitude, load.phase)], axis=1)
        return Studied(load, spectrum=_of_channels(terms, load.cycles))
    path = (
        reduce_rank(np.asarray(load.values, float)) if isinstance(load, History) else StepPath(np.asarray(load.steps))
    )
    if load.counting == "rainflow":
        return Studied(load, history=path)
    return Studied(load, shape=shapes.sampled(path) if isinstance(path, Path) else Shape(path, path, path))


def common_scalar(loads: list[Studied]) -> tuple[Scalar, Floats] | None:
    """All cycles of a pass with their counts, where every load is a multiple of one vector of channels."""
    families = [load.family for load in loads if load.family is not None]
    scalars = [scalar for family in families if (scalar := family.scalar) is not None]
    if len(scalars) < len(loads):
        return None
    directions = np.array([scalar.direction for scalar in scalars])
    common = shapes.along_one_direction(directions, 0 * directions, 0 * directions)
    if common is None:
        return None
    amplitudes = [scalar.amplitude * abs(factor) for scalar, factor in zip(scalars, common.mean, strict=True)]
    means = [scalar.mean * factor for scalar, factor in zip(scalars, common.mean, strict=True)]
    counts = np.concatenate([family.counts for family in families])
    return Scalar(common.direction, np.concatenate(amplitudes), np.concatenate(means)), counts
