"""Finds, in the first rows of a table, where the titles end, which row names the columns and where the data start."""

import re
from collections import Counter
from dataclasses import dataclass

from fepost.errors import InputError
from fepost.tables.cells import is_gap, is_meant_as_number, is_unit
from fepost.tables.headings import Heading, parse_heading
from fepost.tables.options import SPACES, TableOptions
from fepost.tables.rows import Row, split

MOST_COLUMNS = 16_384
_TYPICAL_ROWS = 200
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|somme|celkem)\W*", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?:min|max)(?:imum)?\W*|(?:mean|average|avg|std|stdev|rms|count|mittelwert)\W*", re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    headings: tuple[Heading, ...]  # one for each column; blank without a heading
    numeric: tuple[int, ...]  # the columns that hold numbers
    first_row: int
    preamble: tuple[str, ...]  # the titles and comments above the data

    def is_footer(self, row: Row, above: Row) -> bool:
        """For the last rows only: totals, statistics or a closing remark."""
        column, label = next(((column, cell) for column, cell in enumerate(row.cells) if cell), (0, ""))
        if label in above.cells:  # a load case that is named `total`
            return False
        if _TOTAL.fullmatch(label) or (column in self.numeric and _STATISTIC.fullmatch(label)):
            return True
        is_remark = not any(re.search(r"\d", cell) or is_gap(cell) for cell in row.cells if cell)
        return is_remark and len(self.numeric) > 1 and (_filled(row) == 1 or len(row.cells) != len(self.headings))


def find_layout(source: str, rows: list[Row], separator: str, options: TableOptions) -> Layout:
    first_allowed = options.first_row or (options.heading_row or 0) + 1
    body = [row for row in rows if not row.is_comment and row.number >= first_allowed]
    width, numeric = _shape(source, body)
    first = body[0] if options.first_row else _first_data_row(body, width, numeric, options)
    above = [_respaced(row, width) if separator == SPACES else row for row in rows if row.number < first.number]
    if options.heading_row is None:
        _refuse_split_decimals(source, above, [row for row in body if row.number >= first.number], separator)
        heading_rows = _heading_rows(above, width, numeric, separator)
    else:
        heading_rows = [row for row in above if 0 < options.heading_row <= row.number]
        if options.heading_row and (not heading_rows or heading_rows[0].number != options.heading_row):
            raise InputError(f"{source}: heading_row = {options.heading_row} is empty or is not above the data.")
        heading_rows[1:] = [row for row in heading_rows[1:] if _is_units_row(row)][:1]
    headings = _headings(heading_rows, width)
    return Layout(headings, numeric, first.number, tuple(row.text or " ".join(row.cells) for row in above))


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _extent(row: Row) -> int:
    return max(column for column, cell in enumerate(row.cells) if cell or not column) + 1


def _is_word(cell: str) -> bool:
    return not is_gap(cell) and not is_meant_as_number(cell)


def _shape(source: str, body: list[Row]) -> tuple[int, tuple[int, ...]]:
    """The usual count of cells in a row of data, and the columns that hold numbers."""
    if any(len(row.cells) > MOST_COLUMNS for row in body):
        raise InputError(f"{source} has more than {MOST_COLUMNS:,} columns. Save it with one row for each sample.")
    typical = [row for row in body[-_TYPICAL_ROWS:] if any(map(is_meant_as_number, row.cells))]
    if not typical:
        raise InputError(f"{source} holds no rows of numbers. Check the export, or set `separator`.")
    weights: Counter[int] = Counter()
    for row in reversed(typical):
        weights[len(row.cells)] += sum(map(is_meant_as_number, row.cells))
    width = weights.most_common(1)[0][0]
    typical = [row for row in typical if len(row.cells) == width]
    numeric = []
    for column in range(width):
        cells = [row.cells[column] for row in typical if not is_gap(row.cells[column])]
        if cells and 2 * sum(map(is_meant_as_number, cells)) >= len(cells):
            numeric.append(column)
    if not numeric:
        raise InputError(f"{source} has no column of numbers. Check the export, or set `separator`.")
    return max(map(_extent, typical)), tuple(numeric)


def _names_columns(row: Row, numeric: tuple[int, ...]) -> bool:
    """Words stand above at least half of the columns of numbers, and above more of them than numbers do."""
    cells = [_cell(row, column) for column in numeric]
    words = sum(_is_word(cell) or cell.lower() == "na" for cell in cells)  # Na is a normal stress amplitude
    if not any(map(_is_word, row.cells)) or is_meant_as_number(cells[0]):
        return False
    return 2 * words >= len(cells) and words > sum(map(is_meant_as_number, cells))


def _first_data_row(body: list[Row], width: int, numeric: tuple[int, ...], options: TableOptions) -> Row:
    """Nothing below the heading is passed over: a damaged first row must raise an error, not vanish as a title."""

    def is_complete(row: Row) -> bool:
        return all(is_meant_as_number(_cell(row, column)) for column in numeric)

    def is_beyond_doubt(row: Row) -> bool:  # `Channels, 3` may be a detail of the export; `0.1, 3` is not
        return is_complete(row) and is_meant_as_number(next(cell for cell in row.cells if cell))

    start = 0
    heading = None
    for position, row in enumerate(body):
        if is_beyond_doubt(row) or (heading is not None and is_complete(row) and _filled(body[heading]) >= width):
            start = position
            break
        if _names_columns(row, numeric):
            heading = position
    if options.heading_row:
        return next((row for row in body if not _is_units_row(row) or is_complete(row)), body[0])
    if heading is not None and heading + 1 < len(body):
        below = body[heading + 1 :]
        return next((row for row in below if not _is_decoration(row)), below[0])
    start = start or next((position for position, row in enumerate(body) if is_complete(row)), 0)
    while start and _starts_like_data(body[start - 1], numeric):
        start -= 1
    return body[start]


def _starts_like_data(row: Row, numeric: tuple[int, ...]) -> bool:
    first = _cell(row, numeric[0])
    return not _is_word(first) and any(_cell(row, column) for column in numeric) and _extent(row) > min(numeric[-1], 1)


def _is_rule(row: Row) -> bool:
    return any(row.cells) and all(re.fullmatch(r"[-=_+:]{2,}|", cell) for cell in row.cells)


def _is_decoration(row: Row) -> bool:
    return _is_rule(row) or (_is_units_row(row) and not any(map(is_meant_as_number, row.cells)))


def _is_units_row(row: Row) -> bool:
    return 2 * sum(map(is_unit, row.cells)) >= _filled(row) > 0


def _respaced(row: Row, width: int) -> Row:
    """Between spaces, a name may itself hold spaces: `Time [s]  Bending moment [N m]`."""
    text = row.text.strip()
    attempts = (
        re.findall(r"[\[(][^\])]*[\])]|\S+", text) if text[:1] in "[(" else [],
        re.findall(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?", text) if '"' not in text else row.cells,
        re.split(r"\s{2,}|\t", text),
        re.split(r"(?<=[\])])\s+", text),
        split(text, ","),
        [text],
    )
    return row._replace(cells=next((cells for cells in attempts if len(cells) == width), row.cells))


def _heading_rows(above: list[Row], width: int, numeric: tuple[int, ...], separator: str) -> list[Row]:
    """Up to three rows directly above the data: groups, names, units."""

    def fits(row: Row) -> bool:
        if separator == SPACES or row.is_comment:
            return _extent(row) == width or (separator != SPACES and _extent(row) > width)
        return len(row.cells) > numeric[-1] and (_filled(row) > 1 or len(numeric) <= 2 or _is_units_row(row))

    above = [row for row in above if not _is_rule(row)]
    for is_comment in (False, True):
        found: list[Row] = []
        for row in reversed([row for row in above if row.is_comment == is_comment][-3:]):
            if not fits(row):
                break
            found.insert(0, row)
        if found:
            return found
    return []


def _headings(rows: list[Row], width: int) -> tuple[Heading, ...]:
    if not rows:
        return (Heading(),) * width
    units = Row(0, [])
    # Names such as `s`, `N` and `cycles` look like units, but then no row as full as theirs stands above them.
    if len(rows) > 1 and _is_units_row(rows[-1]) and _filled(rows[-2]) >= _filled(rows[-1]):
        *rows, units = rows
    *upper, names = rows
    if width == 1 and re.search(r"\d", names.cells[0]):
        upper = []  # `about 5` under `force` may be a damaged first value, so `force` must not find it
    headings = []
    for column in range(max(width, _extent(names))):
        name, unit = _cell(names, column), _cell(units, column)
        groups = [_cell(row, column) for row in upper if _cell(row, column)]
        aliases = (*groups, *(f"{group} {name}" for group in groups), unit)
        headings.append(parse_heading(name or "".join(groups[-1:]), unit, aliases))
    return tuple(headings)


def _refuse_split_decimals(source: str, above: list[Row], data: list[Row], separator: str) -> None:
    """Commas as both separator and decimal mark give rows that are longer than their heading."""
    names = [row for row in above if not row.is_comment][-1:]
    if separator != "," or not names or not 1 < len(names[0].cells) < _extent(data[0]):
        return
    if not any("." in row.text for row in data):
        raise InputError(
            f"{source}, row {data[0].number} has {_extent(data[0])} cells under {len(names[0].cells)} names. If commas "
            "are also its decimal marks, save it with semicolons; if that row of names is a title, set heading_row = 0."
        )
