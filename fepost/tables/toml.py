"""The text of a job or material file, as people write it on any system."""

import re
import tomllib
import warnings
from pathlib import Path
from typing import Any

from fepost.errors import InputError
from fepost.tables.decoding import read_text

_PATH_IN_QUOTES = re.compile(r'(\b(?:file|mesh|blocks)\s*=\s*)"([^"\n]*\\[^"\n]*)"')
_HINTS = (
    (r"^```", "Remove the lines of backticks."),
    (r"[“”„‘’]", 'Replace the curly quotes with straight ones (").'),
    (r"−|=\s*–", "Replace the dash with a plain minus sign."),
    (r"=\s*[-+]?\d+,\d", "Write numbers with a decimal point and without a thousands separator."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "A number needs a digit on each side of its point, as in 0.5 or 2.0."),
    (r'"[^"]*\\', "Put text with backslashes in single quotes, and save the file as UTF-8."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*\[?\s*(?!true|false|inf|nan)[^\W\d]", "Put text in quotes."),
    (r"=\s*[-+]?[\d.]+\s+[^\W\d]", "Write the number without a unit."),
    (r"^[^=#\"']*[^\x00-\x7f][^=]*=", 'Put a name with accents in quotes, as in harmonic."tlak_č".'),
    (r"\{[^}]*$", "A table in braces must stand on one line."),
    (r"^\s*\[(channel|load|material)\]", "For several tables of one name, give each double brackets."),
)


def read_toml(path: Path) -> dict[str, Any]:
    text = _PATH_IN_QUOTES.sub(_with_literal_backslashes, read_text(path))
    try:
        # Text pasted from a page or a mail brings no-break spaces with it.
        keys = tomllib.loads(re.sub(r'("[^"\n]*"|\'[^\'\n]*\')|\xa0', lambda found: found[1] or " ", text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_quote_line(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is not valid TOML: a value is too long or too deeply nested.") from None
    if not repr(keys).isascii() and not _is_unicode(path.read_bytes()):
        warnings.warn(
            f"{path} is not UTF-8, so its code page is a guess. If names look wrong, save it as UTF-8.", stacklevel=1
        )
    return keys


def _is_unicode(data: bytes) -> bool:
    return b"\0" in data or data.decode("utf-8", "ignore").encode() == data


def _with_literal_backslashes(found: re.Match[str]) -> str:
    """To TOML, "C:\\data" is an error and "runs\\new.rst" holds a line break. In a path neither is meant."""
    try:
        if tomllib.loads(f'path = "{found[2]}"')["path"].isprintable():
            return found[0]
    except tomllib.TOMLDecodeError:
        pass
    doubled = found[2].replace("\\", "\\\\")
    return f'{found[1]}"{doubled}"'


def _quote_line(text: str, complaint: str) -> str:
    lines = text.rstrip().split("\n")
    number = re.search(r"at line (\d+)", complaint)
    line = lines[min(int(number[1]), len(lines)) - 1 if number else -1].strip()
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line[:200])), "")
    if "overwrite" in complaint.lower():
        hint = "This key or table is given twice. Remove one."
    return f"\n  {line[:200]}\n{hint}".rstrip()
