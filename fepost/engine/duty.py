"""The loads of a duty cycle, laid out as the table of parts that the counting kernels read."""

from dataclasses import dataclass, field

import numpy as np

from fepost.arrays import Floats
from fepost.engine.paths import Path, Sites, StepPath, in_rows
from fepost.engine.stand_ins import clustered, telling_samples
from fepost.engine.study import Family, Studied, merged
from fepost.kernels import blocks
from fepost.kernels.counted import parts
from fepost.kernels.counted.on_plane import WORK_ROWS
from fepost.kernels.counted.rainflow import SPARE
from fepost.kernels.lanes import WIDTH
from fepost.kernels.shear.measure import scratch_size
from fepost.kernels.shear.polygon import polygon_measure


@dataclass
class Layout:
    """For one call of a kernel. It owns the arrays whose addresses are in the table."""

    rows: list[Floats] = field(default_factory=list)
    stacks: list[Floats] = field(default_factory=list)
    owned: list[Floats] = field(default_factory=list)
    most_cycles: int = 0
    room: int = 0

    def add(self, kind: int, tensors: Floats, data: Floats, length: int, cycles: int) -> Floats:
        """Returns the part's row. `data` has a first axis of sites, or of one."""
        row = np.zeros(parts.PART)
        row[[parts.KIND, parts.RANK]] = kind, tensors.shape[1] - 1
        row[parts.FIRST_TENSOR] = sum(stack.shape[1] for stack in self.stacks)
        row[[parts.DATA, parts.BRIEF_DATA]], row[[parts.LENGTH, parts.BRIEF_LENGTH]] = self.address(data), length
        row[parts.SITE_STRIDE] = data[0].size if len(data) > 1 else 0
        self.rows.append(row)
        self.stacks.append(tensors)
        self.most_cycles += cycles + WIDTH
        self.room = max(self.room, tensors.shape[1], length if kind == parts.HISTORY else 0)
        return row

    def address(self, array: Floats) -> int:
        self.owned.append(array)
        return array.ctypes.data

    def table_and_tensors(self) -> tuple[Floats, Floats]:
        return np.array(self.rows), np.concatenate(self.stacks, axis=1)

    def workspace(self, more_blocks: int = 0) -> tuple[Floats, Floats]:
        """Left uncleared: a long history touches only the part that it needs."""
        count = self.most_cycles // WIDTH + 1 + more_blocks
        return np.empty((WORK_ROWS, self.room + SPARE)), np.empty((count, blocks.BLOCK // WIDTH, WIDTH))


class Ellipses:
    def __init__(self, family: Family, slope: float | None) -> None:
        self._family, self._brief = family, clustered(family, slope) if slope else None
        self._data, self._brief_data = self._rows(family), self._rows(self._brief) if self._brief else None
        self.has_stand_in = self._brief is not None

    @staticmethod
    def _rows(family: Family) -> Floats:
        rows = in_rows(np.column_stack([family.counts, family.terms.swapaxes(1, 2).reshape(len(family.counts), -1)]))
        rows[0, len(family.counts) :] = 0.0
        return rows[None]

    def add_to(self, layout: Layout, sites: Sites, shear_amplitude: str) -> None:
        cycles = len(self._family.counts)
        row = layout.add(parts.ELLIPSES, sites.combine(self._family.factors), self._data, cycles, cycles)
        if self._brief is not None and self._brief_data is not None:
            row[[parts.BRIEF_DATA, parts.BRIEF_LENGTH]] = layout.address(self._brief_data), len(self._brief.counts)


class Polygon:
    has_stand_in = False

    def __init__(self, outline: Path | StepPath, repeats: float) -> None:
        self._outline, self._repeats = outline, repeats

    def add_to(self, layout: Layout, sites: Sites, shear_amplitude: str) -> None:
        tensors, loads = self._outline.at(sites).as_polygon()
        row = layout.add(parts.POLYGON, tensors, loads, loads.shape[1], 1)
        row[[parts.REPEATS, parts.MEASURE]] = self._repeats, polygon_measure(shear_amplitude, False).address
        row[parts.SCRATCH] = layout.address(np.empty(scratch_size(*loads.shape[1:])))


class Counted:
    def __init__(self, history: Path | StepPath, repeats: float, closed: bool, slope: float | None) -> None:
        """With a `slope`, the history gets a stand-in for searching planes."""
        self._history, self._repeats, self._closed = history, repeats, closed
        self._rows, self._brief = None, None
        if isinstance(history, Path):
            self._rows = in_rows(history.loads)[None]
            kept = telling_samples(history.loads, closed, slope) if slope else None
            self._brief = None if kept is None else (in_rows(history.loads[kept]), len(kept))
        self.has_stand_in = self._brief is not None

    def add_to(self, layout: Layout, sites: Sites, shear_amplitude: str) -> None:
        rows = in_rows(self._history.at(sites).loads) if self._rows is None else self._rows
        samples = self._history.instants
        row = layout.add(
            parts.HISTORY, self._history.tensors_at(sites), rows, samples, samples // (1 + self._closed) + 1
        )
        row[[parts.REPEATS, parts.CLOSED]] = self._repeats, self._closed
        if self._brief is not None:
            row[[parts.BRIEF_DATA, parts.BRIEF_LENGTH]] = layout.address(self._brief[0]), self._brief[1]


Part = Ellipses | Polygon | Counted


def plane_parts(loads: list[Studied], slope: float | None) -> list[Part]:
    """Harmonic loads and block spectra share one part, so that they fill the lanes together."""
    few = [load.family for load in loads if load.family is not None and load.history is None]
    found: list[Part] = [Ellipses(merged(few), slope)] if few else []
    for load in loads:
        if load.history is not None and load.family is not None:
            found.append(Ellipses(load.family, slope))
        elif load.history is not None:
            found.append(Counted(load.history, load.load.repeats, load.closed, slope))
        elif load.shape is not None and load.family is None:
            found.append(Polygon(load.shape.outline, load.load.repeats))
    return found


def lay_out(duty: list[Part], sites: Sites, shear_amplitude: str) -> Layout:
    layout = Layout()
    for part in duty:
        part.add_to(layout, sites, shear_amplitude)
    return layout
