"""What a run has to tell its reader besides numbers."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    estimates: list[str] = field(default_factory=list)


def nodes(count: int) -> str:
    return "1 node" if count == 1 else f"{count:,} nodes"
