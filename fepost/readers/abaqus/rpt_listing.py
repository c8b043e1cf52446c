"""What a field report lists, whichever way it is laid out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.model.sites import Side
from fepost.model.tensors import COMPONENTS


class Source(NamedTuple):
    """The result set that a column comes from, in the report's words."""

    odb: str = ""
    step: str = ""
    frame: str = ""


@dataclass
class Listing:
    """The rows of one region at one section point. Labels that the table does not have are None."""

    place: str
    source: Source
    instance: str
    region: str
    location: str
    side: Side
    elements: Ints | None
    nodes: Ints | None
    points: Ints | None
    columns: dict[str, Floats] = field(default_factory=dict)

    @property
    def stress(self) -> Floats:
        """(rows, 6), with NaN for what is not listed."""
        absent = np.full(len(next(iter(self.columns.values()))), np.nan)
        return np.column_stack([self.columns.get(component, absent) for component in COMPONENTS])


def abaqus_names(components: Iterable[str]) -> str:
    return ", ".join(sorted("S" + component.translate(str.maketrans("xyz", "123")) for component in components))


def side_of(location: str) -> Side | None:
    """From the description of a section point. None for one inside a shell, or on a beam."""
    fraction = re.search(r"fraction\s*=\s*([-+]?\d+\.?\d*)", location)
    if "SNEG" in location or "SPOS" in location:
        return Side.BOTTOM if "SNEG" in location else Side.TOP
    if fraction:
        return {-1.0: Side.BOTTOM, 1.0: Side.TOP}.get(float(fraction[1]))
    return None if re.search(r"\bbeam\b.*<|\bMid\b", location) else Side.SOLID


def as_labels(column: Floats, place: str) -> Ints:
    if not np.all((column >= 0) & (column < 2**31) & (column == np.floor(column))):
        raise InputError(f"{place}: a node or element label is not a whole number. Write the report again.")
    return column.astype(np.int64)


def merged(listings: Iterable[Listing]) -> tuple[list[Listing], bool]:
    """Joins tables that list the same rows, as a narrow page or an appended report does. Later values win.

    Also tells whether any were replaced.
    """
    by_rows: dict[tuple[object, ...], Listing] = {}
    replaced = False
    for listing in listings:
        labels = (
            None if part is None else part.tobytes() for part in (listing.elements, listing.nodes, listing.points)
        )
        key = (listing.source, listing.instance, listing.region, listing.location, *labels)
        first = by_rows.setdefault(key, listing)
        if first is not listing:
            replaced |= bool(first.columns.keys() & listing.columns.keys())
            first.columns |= listing.columns
    return list(by_rows.values()), replaced
