"""A job file, and the paths in it."""

import os
import re
from pathlib import Path
from typing import Any

from fepost.errors import InputError
from fepost.tables.toml import read_toml

_LARGEST = 64 << 20


def read_keys(path: Path) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the job file, which ends in .toml.")
    not_a_job = f"{path} is no job file. A job is a .toml text; `fepost init {path.name}` writes one for an FE result."
    if path.is_file() and path.stat().st_size > _LARGEST:
        raise InputError(not_a_job)
    try:
        return read_toml(path)
    except InputError:
        if path.is_file() and path.suffix.lower() not in (".toml", ".txt", ""):
            raise InputError(not_a_job) from None
        raise


def locate(name: str, folder: Path) -> Path:
    """The file that a job means by `name`. Backslashes separate folders on every system."""
    if os.name != "nt" and re.match(r"[A-Za-z]:[\\/]", name):
        raise InputError(f"{name} is on a Windows drive, which this computer lacks. Give it relative to the job file.")
    return folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111 - leaves an unknown ~name as it is
