"""CSV that a spreadsheet opens without running anything."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from fepost.arrays import Array
from fepost.tables.cells import is_number

_ROWS_AT_ONCE = 20_000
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
    text = csv_line(names) + "".join(map(csv_line, rows))
    path.write_bytes(text.encode(_encoding(text), "replace"))


def write_columns(path: Path, columns: Mapping[str, Array]) -> None:
    """As `write_csv`, for millions of rows. NaN is an empty cell, and a column of objects holds text."""
    texts = {text for column in columns.values() if column.dtype.kind == "O" for text in set(column)}
    quoted = {text: csv_line([text]).removesuffix("\r\n") for text in texts}
    heading = csv_line(columns)
    with path.open("w", encoding=_encoding(heading + "".join(texts)), errors="replace", newline="") as file:
        file.write(heading)
        for start in range(0, max(map(len, columns.values())), _ROWS_AT_ONCE):
            parts = [_cells(column[start : start + _ROWS_AT_ONCE], quoted) for column in columns.values()]
            file.write("\r\n".join(map(",".join, zip(*parts, strict=True))) + "\r\n")


def _cells(column: Array, quoted: dict[str, str]) -> list[str]:
    if column.dtype.kind == "O":
        return list(map(quoted.__getitem__, column))
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), "", column.astype(str)).tolist()
    return column.astype(np.int64).astype(str).tolist()


def _encoding(text: str) -> str:
    """A byte-order mark only if there are accents: Excel needs it then, and other programs dislike it."""
    return "utf-8" if text.isascii() else "utf-8-sig"
