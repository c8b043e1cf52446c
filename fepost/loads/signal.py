"""How a column of a load file becomes a channel's load."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, suggest
from fepost.tables.table import Column


@dataclass(frozen=True)
class Signal:
    """The load is `scale * value + offset`. Without `column`, the column is the one with the channel's name."""

    column: Column | None = None
    scale: float = 1.0
    offset: float = 0.0


def check_signal_names(names: Collection[str], channels: Sequence[str]) -> None:
    for name in names:
        if name not in channels:
            raise InputError(f"`columns` names '{name}', which is no channel. {suggest(name, channels)}")


def scales_and_offsets(signals: Sequence[Signal], unit_loads: Sequence[float] | None) -> tuple[Floats, Floats]:
    """From a file's values to multiples of each channel's unit load."""
    units = np.ones(len(signals)) if unit_loads is None else np.asarray(unit_loads, float)
    scales, offsets = np.array([(signal.scale, signal.offset) for signal in signals], float).T
    return scales / units, offsets / units
