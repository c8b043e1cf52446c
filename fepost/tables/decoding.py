"""Bytes to text, for every text file that a user saves."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from fepost.errors import InputError

BLOCK_CHARACTERS = 1 << 18
LONGEST_LINE = 1 << 24

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_CODE_PAGES = ("utf-8", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950")
_WESTERN = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


def first_bytes(path: Path, count: int = 4096) -> bytes:
    with _explaining_failures(path), path.open("rb") as file:
        return file.read(count)


def read_text(path: Path, encoding: str | None = None) -> str:
    """The whole file, with "\\n" for every kind of line end."""
    return "".join(text_blocks(path, encoding))


def text_blocks(path: Path, encoding: str | None = None) -> Iterator[str]:
    """The file in pieces of whole lines.

    A byte-order mark decides the encoding, then `encoding`. Otherwise a line is UTF-8 if it can be, else Windows-1252.
    """
    with _explaining_failures(path), _open(path, encoding) as file:
        while block := file.read(BLOCK_CHARACTERS):
            rest = file.readline(LONGEST_LINE)
            if len(rest) == LONGEST_LINE:
                raise InputError(f"{path} has a line of more than {LONGEST_LINE:,} characters. Is it a text file?")
            block += rest
            if "\0" in block:
                raise InputError(f"{path} holds zero bytes, so it is damaged or is no text file. Save it again.")
            yield block if block.isascii() else "\n".join(map(_mend_line, block.split("\n")))


def misreadings(name: str) -> list[str]:
    """How `name` comes out of `text_blocks` if its file was saved in a code page other than Windows-1252."""
    found = []
    for code_page in () if name.isascii() else _OTHER_CODE_PAGES:
        for spelling in dict.fromkeys((name, name.lower(), name.capitalize(), name.upper())):
            try:
                found.append(_as_western(spelling.encode(code_page)))
            except UnicodeEncodeError:
                continue
    return found


def _open(path: Path, encoding: str | None) -> TextIO:
    encoding = _marked_encoding(first_bytes(path)) or encoding or "utf-8"
    try:
        is_utf8 = codecs.lookup(encoding).name.startswith("utf-8")
        return path.open(encoding=encoding, errors="surrogateescape" if is_utf8 else "strict")
    except LookupError:
        raise InputError(f"{path}: encoding = {encoding!r} is not known. Examples: utf-8, cp1250, cp932.") from None


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of digits and separators is zero.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _mend_line(line: str) -> str:
    try:
        line.encode("utf-8")
    except UnicodeEncodeError:
        return _as_western(line.encode("utf-8", "surrogateescape"))
    return line.lstrip("\ufeff")  # files that were joined keep their marks


def _as_western(raw: bytes) -> str:
    return raw.decode("latin-1").translate(_WESTERN)


@contextmanager
def _explaining_failures(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Is it a folder, or open elsewhere?") from None
    except UnicodeError as error:
        raise InputError(
            f"{path} is cut short or is not in the encoding that it or `encoding` states ({error}). Save it as UTF-8."
        ) from None
