"""Lines of text to rows of cells."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from fepost.tables.cells import SPREADSHEET_ERROR
from fepost.tables.options import SPACES

COMMENT_MARKS = ("#", "%", "!", "//", "**", "```")
_COMMENT = re.compile(rf'\s*(?:(?!{SPREADSHEET_ERROR})#+|"#(?= )|%+|!+|//+|\*\*(?!\*+(?:[\s,;]|$))|```.*)')
_TRAILING_COMMENT = re.compile(r"(?<=[\d.])\s+(?:#|//|!) .*")
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')  # not \s: a no-break space groups thousands
_MOST_LINES_IN_A_CELL = 20


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]
    text: str = ""  # the line, less its comment mark
    is_comment: bool = False


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [quoted or bare for quoted, bare in _WORD.findall(line.strip())]
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def split_rows(block: str, first_number: int, separator: str) -> Iterator[Row]:
    """The rows of a block of lines, comments among them, without the empty ones."""
    lines = block.replace("\x1a", "").split("\n")  # DOS programs end a file with Ctrl-Z
    position = 0
    while position < len(lines):
        line, number = lines[position], first_number + position
        comment = _COMMENT.match(line)
        if comment:
            line = line[comment.end() :].strip(" ")
        elif '"' in line:
            last = _end_of_quoted_cell(lines, position, separator)
            line, position = " ".join(lines[position : last + 1]), last
        else:
            line = _TRAILING_COMMENT.sub("", line)
        position += 1
        cells = split(line, separator)
        if any(cells) or line.strip() == '""':  # how CSV writers mark a gap in a single column
            yield Row(number, cells, line, comment is not None)


def _end_of_quoted_cell(lines: list[str], start: int, separator: str) -> int:
    """A spreadsheet writes a cell with a line break, such as a name above its unit, over several lines."""
    boundary = re.escape(separator)
    if lines[start].count('"') % 2 == 0 or not re.search(rf'(?:^|{boundary})"(?:[^"]|"")*$', lines[start]):
        return start
    for position in range(start + 1, min(start + _MOST_LINES_IN_A_CELL, len(lines))):
        if lines[position].count('"') % 2:
            closes = re.match(rf'(?:[^"]|"")*"(?:{boundary}|\s*$)', lines[position])
            return position if closes else start
    return start
