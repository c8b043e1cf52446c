"""The annotated text form of a field report, and its rows alone with the headings cut away."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.model.sites import Side
from fepost.model.tensors import COMPONENTS, component_index, von_mises
from fepost.readers.abaqus.rpt_listing import Listing, Source, as_labels, side_of
from fepost.readers.limits import damaged
from fepost.tables.decoding import read_text

_TEXT_LINE = re.compile(r"\n[^\S\n]*([^\s\d].*)")
_NO_VALUE = re.compile(r"No ?Value", re.IGNORECASE)
_LABEL_NAMES = {"ELEMENT": "elements", "NODE": "nodes", "INT": "points", "INTPT": "points"}
_FOOTER = re.compile(r"Minimum|Maximum|Total|At |Int Pt|\*{5}|Field Output|Loc \d|Element|Node")
_ABAQUS_ORDER = ("S11", "S22", "S33", "S12", "S13", "S23")


@dataclass
class _Preamble:
    """What the lines above a table have said so far."""

    sources: dict[str, Source] = field(default_factory=dict)
    locations: dict[str, tuple[str, str]] = field(default_factory=dict)
    source: str = "1"
    region: str = ""
    recent: list[str] = field(default_factory=list)

    def take(self, line: str) -> None:
        self.recent.append(line)
        if match := re.fullmatch(r"Source (\d+)", line.strip()):
            self.source = match[1]
            self.sources[self.source] = Source()
        elif match := re.match(r"\s*(ODB|Step|Frame):(.*)", line):
            known = self.sources.get(self.source, Source())
            self.sources[self.source] = known._replace(**{match[1].lower(): " ".join(match[2].split())})
        elif match := re.match(r"\s*Loc (\d+) ?:(.*)", line):
            origin = re.search(r"from source (\d+)", match[2])
            self.locations[match[1]] = (origin[1] if origin else self.source, match[2].strip())
        elif match := re.match(r"\s*Field Output reported .*? for (?:region|part): (.*)", line):
            self.region = match[1].strip()


def read_listings(path: Path) -> tuple[list[Listing], list[str]]:
    """The stress tables, and warnings."""
    text = "\n" + read_text(path)
    preamble, notes = _Preamble(), []
    listings: list[Listing] = []
    start = line = 0
    for match in (*_TEXT_LINE.finditer(text), None):
        block = text[start : match.start() if match else len(text)]
        if block.strip():
            place = f"{path}, line {line + block[: len(block) - len(block.lstrip())].count(chr(10))}"
            table = _numbers(path, block, line)
            _check_end(path, block, match[1] if match else None, line)
            heading = _heading(preamble.recent, table.shape[1], place)
            if heading is None:
                if listings or preamble.sources:
                    raise InputError(f"{place}: these rows have no column headings. Write the report again.")
                heading = _assumed_heading(table, place)
                notes.append(f"{path.name} has no heading: its columns are taken as {', '.join(heading[0])}.")
            elif match is None and not block.rstrip(" ").endswith("\n\n"):
                notes.append(f"{path.name} lacks the blank lines that end a report. Check that it was not cut short.")
            listings += _listings(preamble, *heading, table, place)
            preamble.recent = []
        if match:
            line, start = line + block.count("\n") + 1, match.end()
            preamble.take(match[0][1:])
            if re.match(r"(Coordinate system|CSYS|Transform)", match[1], re.IGNORECASE):
                notes.append(f"{path.name} says '{match[1].strip()[:80]}'. Write it without a transformation.")
    if listings and preamble.recent and re.fullmatch(r"\s*-{10,}\s*", preamble.recent[-1]):
        raise damaged(path, "its last table has no rows")
    return listings, list(dict.fromkeys(notes))


def _numbers(path: Path, block: str, line: int) -> Floats:
    if "alue" in block or "ALUE" in block:
        block = _NO_VALUE.sub("nan", block)
    if "," in block:  # a decimal comma where there is no point, else a separator
        block = block.replace(",", " " if "." in block else ".")
    try:
        table = np.loadtxt(io.StringIO(block.replace(";", " ")), ndmin=2, comments=None)
        if not (np.abs(table) > 1e100).any():
            return table
    except ValueError:
        pass
    rows = [(number, row.split()) for number, row in enumerate(block.split("\n"), line) if row.strip()]
    width = np.bincount([len(row) for _, row in rows]).argmax()
    number, row = next(((n, row) for n, row in rows if len(row) != width or not _all_numbers(row)), rows[0])
    raise InputError(
        f"{path}, line {number}: '{' '.join(row)[:120]}' is not a row of {width} numbers. "
        "Check that the file is whole, or write the report again with no limit on the page width."
    )


def _all_numbers(entries: list[str]) -> bool:
    try:
        return not any(abs(float(entry)) > 1e100 for entry in entries)
    except ValueError:
        return False


def _check_end(path: Path, block: str, next_line: str | None, line: int) -> None:
    """A number that is cut short is still a number, and a row with a damaged label looks like a line of text."""
    if next_line is None:
        *_, third_last, second_last, last = ["", "", *block.rsplit("\n", 3)]
        if last.strip() and len(last) < len(second_last) == len(third_last) and "  " in second_last:
            raise damaged(path, "its last row is shorter than the others")
    elif len(re.findall(r"\s[-+]?\d+\.\d*", next_line)) > 2 and not _FOOTER.match(next_line):
        raise damaged(path, f"line {line + block.count(chr(10)) + 1} is no row of numbers")


def _heading(lines: list[str], width: int, place: str) -> tuple[list[str], list[str]] | None:
    """The name of each column, and the number of the location of each one that is not a label."""
    lines = [line for line in lines if line.strip("- \t")]
    has_locations = bool(lines) and "@Loc" in lines[-1]
    if len(lines) <= has_locations:
        return None
    first = lines[-1 - has_locations]
    first = re.sub(r"(Element|Node) Label|(Int) Pt", lambda m: (m[1] or m[2]).rjust(len(m[0])), first, flags=re.I)
    splits = [re.split(r"[\s,;]+", first.strip("# \t")), re.split(r"\s{2,}|\t", first.strip())]
    if has_locations:  # long names have blanks in them and may touch, but each ends where its column does
        ends = [0, *(match.end() for match in re.finditer(r"@Loc \d+|\S+", lines[-1]))]
        splits.append([first[left:right].strip() for left, right in zip(ends, ends[1:], strict=False)])
    names = next((names for names in splits if len(names) == width and names[0].upper() in _LABEL_NAMES), None)
    if names is None:
        if has_locations or re.search(r"S\.?[123]{2}\b", first):
            raise InputError(
                f"{place}: the headings do not fit the {width} columns below them, or none is Node or Element. "
                "Write the report again."
            )
        return None
    values = sum(name.upper() not in _LABEL_NAMES for name in names)
    locations = re.findall(r"@Loc (\d+)", lines[-1]) if has_locations else ["1"] * values
    if len(locations) != values:
        raise InputError(f"{place}: not every column has its '@Loc'. Write the report again.")
    return names, locations


def _assumed_heading(table: Floats, place: str) -> tuple[list[str], list[str]]:
    """Abaqus's own order, for the numbers of columns that leave no doubt."""
    second = table[:, min(1, table.shape[1] - 1)]
    labels = ["Node"]
    has_two_labels = table.shape[1] in (6, 8) or (len(table) > 2 and table[0, 0] == table[1, 0] == table[2, 0])
    if has_two_labels and np.all((second >= 1) & (second == np.floor(second))):
        counts_points = second.max() <= 27 and np.all((np.diff(second) == 1) | (second[1:] == 1)) and second[0] == 1
        labels = ["Element", "Int" if counts_points else "Node"]
    values = table[:, len(labels) :]
    if values.shape[1] == 7 and np.allclose(values[:, 0], von_mises(values[:, 1:]), rtol=1e-3):
        return [*labels, "Mises", *_ABAQUS_ORDER], ["1"] * 7
    if values.shape[1] not in (4, 6):
        raise InputError(
            f"{place}: without a heading fepost cannot tell what {table.shape[1]} columns hold. Keep the report's "
            f"heading, or put a line such as 'Node {' '.join(_ABAQUS_ORDER)}' above the rows."
        )
    return [*labels, *_ABAQUS_ORDER[: values.shape[1]]], ["1"] * values.shape[1]


def _listings(
    preamble: _Preamble, names: list[str], locations: list[str], table: Floats, place: str
) -> Iterator[Listing]:
    is_label = [name.upper() in _LABEL_NAMES for name in names]
    labels = {_LABEL_NAMES[names[i].upper()]: as_labels(table[:, i], place) for i in np.flatnonzero(is_label)}
    by_location: dict[str, dict[str, Floats]] = {}
    for column, location in zip(np.flatnonzero(np.logical_not(is_label)), locations, strict=True):
        if (index := component_index(names[column])) is not None:
            columns = by_location.setdefault(location, {})
            if COMPONENTS[index] in columns:
                raise InputError(f"{place}: two columns are {names[column]} at one location. Keep both heading rows.")
            columns[COMPONENTS[index]] = table[:, column]
    if len(by_location) > 1 and not by_location.keys() <= preamble.locations.keys():
        raise InputError(
            f"{place}: the lines 'Loc 1 : ...' that explain the columns are missing. Keep the whole report."
        )
    instance = preamble.region.partition(".")[0].strip('"').upper()
    for number, columns in by_location.items():
        source, location = preamble.locations.get(number, (preamble.source, ""))
        side: Side | None = side_of(location)
        if side is not None:
            where = (preamble.sources.get(source, Source()), instance, preamble.region, location, side)
            yield Listing(place, *where, labels.get("elements"), labels.get("nodes"), labels.get("points"), columns)
