"""CSV that a spreadsheet opens without running anything."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from fepost.tables.cells import is_number

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def as_text(cell: str) -> str:
    """An apostrophe in front keeps a spreadsheet from taking a name for a formula."""
    is_formula = cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if is_formula and not is_number(cell) else cell


def csv_line(cells: Iterable[object]) -> str:
    """Numbers keep all their digits, and None is an empty cell."""
    line = io.StringIO()
    csv.writer(line).writerow(_cell(cell) for cell in cells)
    return line.getvalue()


def _cell(cell: object) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each, quoted or not.
    return ";".join("\t".join(map(as_text, part.split("\t"))) for part in cell.split(";"))


def write_csv(path: Path, names: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """UTF-8, with a byte-order mark only if there are accents: Excel needs it then, and other programs dislike it."""
    text = csv_line(names) + "".join(map(csv_line, rows))
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace"))
