"""Names for the result sets of solvers that work in steps and increments."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from fepost.model.model import Case


class Frame(NamedTuple):
    """`label` tells a frame from the others of its step: "increment 3", "mode 2"."""

    step: str
    label: str
    time: float | None
    has_stress: bool = True
    load_case: str = ""


def named_cases(frames: Sequence[Frame]) -> list[Case]:
    """A load case goes by its own name, and a step's name stands for its last frame with stress."""
    last = {frame.step: index for index, frame in enumerate(frames)}
    last |= {frame.step: index for index, frame in enumerate(frames) if frame.has_stress}
    load_cases = Counter(frame.load_case for frame in frames)
    cases = []
    for index, frame in enumerate(frames):
        in_full = ", ".join(filter(None, (frame.step, frame.load_case or frame.label)))
        if frame.load_case:
            name = frame.load_case if load_cases[frame.load_case] == 1 else in_full
        else:
            name = frame.step if last[frame.step] == index and frame.step else in_full
        cases.append(Case(name, frame.time, frame.has_stress, (in_full,) if in_full != name else ()))
    return cases
