"""The loads of a duty cycle. Every last axis runs over the channels, in multiples of each channel's unit load."""

from dataclasses import dataclass
from typing import Literal

from fepost.arrays import Floats, Ints

Counting = Literal["rainflow", "cycle"]
Residue = Literal["repeat", "half"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Harmonic:
    """`mean + amplitude sin(frequency x - phase)`, phase in degrees. One common period is one cycle."""

    name: str = "load"
    repeats: float = 1.0
    mean: Floats
    amplitude: Floats
    phase: Floats
    frequency: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Blocks:
    """A block spectrum: row `i` is a harmonic load of one frequency, applied `cycles[i]` times."""

    name: str = "load"
    repeats: float = 1.0
    cycles: Floats
    mean: Floats
    amplitude: Floats
    phase: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    """Samples x channels, counted or taken as one closed cycle."""

    name: str = "load"
    repeats: float = 1.0
    values: Floats
    counting: Counting = "rainflow"
    residue: Residue = "repeat"
    time: Floats | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Transient:
    """A sequence of result sets: the stress at step `i` is that of channel `steps[i]` alone."""

    name: str = "load"
    repeats: float = 1.0
    steps: Ints
    counting: Counting = "rainflow"
    residue: Residue = "repeat"
    time: Floats | None = None


Load = Harmonic | Blocks | History | Transient
