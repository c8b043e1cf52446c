"""What a plugin builds to add an export format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fepost.arrays import Array
    from fepost.model.mesh import Mesh


@dataclass(frozen=True)
class Writer:
    """`write(path, mesh, fields)` writes `path`, and may put more files beside it. The first suffix is the default.

    Each field has a row for each node: a scalar, a vector, or a tensor as xx yy zz xy yz xz. NaN is no value.
    """

    name: str
    suffixes: tuple[str, ...]
    write: Callable[[Path, "Mesh", Mapping[str, "Array"]], None]
