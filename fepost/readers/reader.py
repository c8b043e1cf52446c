"""What a plugin builds to add a result format."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fepost.model.model import Model


@dataclass(frozen=True)
class Reader:
    """`read(path, mesh)` returns a Model; `mesh` is the file that the user named to supply a mesh, or None.

    A file goes to this reader if `recognises` is true of its first bytes or, when no format knows the content,
    if it has one of the `suffixes`.
    """

    name: str
    suffixes: tuple[str, ...]
    read: Callable[[Path, Path | None], "Model"]
    recognises: Callable[[bytes], bool] | None = None
