"""Sites: the places that hold one stress each. A node has several on a shell and between materials."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from fepost.arrays import Floats, Ints


class Side(IntEnum):
    SOLID = 0
    TOP = 1
    BOTTOM = 2


@dataclass(frozen=True, eq=False)
class Sites:
    """Sorted by node, and every node has at least one. They are the same for all cases of a model.

    `node` is an index into the mesh, `side` a `Side`, `region` the FE model's material number (0 where the file has
    none), and `weight` the number of elements that meet in the site.
    """

    node: Ints
    side: Ints
    region: Ints
    weight: Floats | None = None

    @classmethod
    def one_per_node(cls, node_count: int) -> "Sites":
        return cls(np.arange(node_count), np.zeros(node_count, np.uint8), np.zeros(node_count, np.int32))

    def __len__(self) -> int:
        return len(self.node)
