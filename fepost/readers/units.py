"""The stress unit that a file's headings state."""

from collections.abc import Iterable
from pathlib import Path

from fepost.errors import InputError
from fepost.tables.headings import fold
from fepost.units import MPA_PER_UNIT

_SPELLINGS = {unit.lower(): unit for unit in MPA_PER_UNIT} | {"n/mm2": "MPa", "n/m2": "Pa", "lbf/in2": "psi"}


def stress_unit_of(path: Path, written: Iterable[str]) -> str | None:
    """The one unit among those `written`, as a job spells it. None if none of them is a known unit of stress."""
    units = {_SPELLINGS.get(fold(text).replace("^", "")) for text in written} - {None}
    if len(units) > 1:
        raise InputError(f"{path} mixes stresses in {' and '.join(sorted(map(str, units)))}. Write all in one unit.")
    return next(iter(units), None)
