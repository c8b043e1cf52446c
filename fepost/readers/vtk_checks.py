"""What must be checked before the VTK library sees a file: it trusts headers, and misses a file's missing end."""

import html
import mmap
import re
from pathlib import Path

from fepost.errors import InputError
from fepost.readers.limits import check_count, damaged
from fepost.tables.decoding import first_bytes, read_text

_XML_SUFFIXES = {
    b"UnstructuredGrid": ".vtu",
    b"PUnstructuredGrid": ".pvtu",
    b"PolyData": ".vtp",
    b"StructuredGrid": ".vts",
    b"RectilinearGrid": ".vtr",
    b"ImageData": ".vti",
}
_BEST_COMPRESSION = 10_000  # zlib reaches 1,000 on constant data, LZMA a few times that
_XML_COUNT = re.compile(rb"NumberOf(Points|Cells|Polys|Tuples|Components)\s*=\s*[\"']\s*(-?\d{1,30})")
_LEGACY_COUNT = re.compile(
    rb"\n(?:(?:POINTS|CELLS|POLYGONS|CELL_TYPES|POINT_DATA|CELL_DATA) +(-?\d{1,30})(?: +(-?\d{1,30}))?"
    rb"|[^\s\d.+-]\S{0,255} (\d{1,30}) (\d{1,30}) (?:float|double|int|long|vtk|unsigned))"
)


def checked_suffix(path: Path) -> str:
    """The suffix that goes with the file's content."""
    head = first_bytes(path, 16384)
    if head.startswith(b"\x89HDF"):
        return ".vtkhdf"
    kind = re.search(rb"<VTKFile[^>]*?\stype\s*=\s*[\"'](\w+)", head)
    if kind is None and not head.lstrip().startswith(b"# vtk DataFile"):
        raise damaged(path, "it does not start as a VTK file does")
    if kind is not None and kind[1] not in _XML_SUFFIXES:
        raise InputError(f"{path} is a VTK file of type {kind[1].decode()}. Open it in ParaView and save it as .vtu.")
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if kind is None:
            _check_legacy(path, content)
            return ".vtk"
        _check_xml(path, content, is_compressed=b"compressor" in head)
        return _XML_SUFFIXES[kind[1]]


def pieces_of(path: Path) -> list[Path]:
    """The files that a .pvtu lists; none for any other kind."""
    if b"PUnstructuredGrid" not in first_bytes(path):
        return []
    sources = re.findall(r"""<Piece[^>]*?Source\s*=\s*(?:"([^"]*)"|'([^']*)')""", read_text(path))
    return [path.parent / html.unescape("".join(source)) for source in sources]


def _check_xml(path: Path, content: mmap.mmap, is_compressed: bool) -> None:
    if b"</VTKFile>" not in content[-4096:]:
        raise damaged(path, "it ends without its closing </VTKFile>")
    appended = content.find(b"<AppendedData")
    for what, count in _XML_COUNT.findall(content, 0, len(content) if appended < 0 else appended):
        kind = {b"Points": "nodes", b"Cells": "elements", b"Polys": "elements"}.get(what, "values")
        check_count(path, kind, int(count), 1 / _BEST_COMPRESSION if is_compressed else 1)


def _check_legacy(path: Path, content: mmap.mmap) -> None:
    if re.search(rb"\nASCII", content[:1024], re.IGNORECASE) and not content[-1:].isspace():
        raise damaged(path, "its last line has no line end, so its last number may be incomplete")
    for count, size, components, tuples in _LEGACY_COUNT.findall(content):
        for claim in (int(count or 0), int(size or 0), int(components or 0) * int(tuples or 0)):
            check_count(path, "values", claim, bytes_each=1)
