"""The one way in for loads, test results and stress tables."""

from collections.abc import Sequence
from pathlib import Path

from fepost.errors import InputError
from fepost.tables.decoding import first_bytes
from fepost.tables.npy import read_npy
from fepost.tables.options import TableOptions
from fepost.tables.rpc3 import is_rpc3, read_rpc3
from fepost.tables.table import Table
from fepost.tables.text import TextTable
from fepost.tables.workbook import read_workbook

_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"MATLAB ": "a MATLAB file",
    b"TDSm": "a TDMS file",
    b"MDF     ": "an MDF file",
    b"\x89HDF": "an HDF5 file",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF": "a PDF document",
}


def read_table(path: Path | str, options: TableOptions | None = None, *, expect: Sequence[str] = ()) -> Table:
    """Opens text, .xlsx, .npy or RPC III, told apart by content. The column names in `expect` help to pick a sheet."""
    path, options = Path(path), options or TableOptions()
    start = first_bytes(path)
    if start.startswith(b"PK\x03\x04"):
        return read_workbook(path, options, expect)
    if start.startswith(b"\x93NUMPY"):
        return read_npy(path)
    if is_rpc3(start):
        return read_rpc3(path)
    for signature, kind in _NOT_READ.items():
        if start.startswith(signature):
            raise InputError(f"{path} is {kind}. Save the table as CSV, .xlsx, .npy or RPC III.")
    return TextTable(path, options)
