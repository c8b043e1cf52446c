"""Gathers scalars such as `bending_xx` ... `bending_xz`, or `SX` ... `SXZ`, into tensors."""

import re
from collections import defaultdict
from collections.abc import Sequence

from fepost.model.tensors import component_index

PLANE_COMPONENTS = ({0, 1, 3}, {0, 1, 2, 3})

_PAIR = re.compile(r"(.*?)([xyz]{2}|(?<!\d)[123]{2})(?![a-z\d])(.*)", re.IGNORECASE)
_STRESS = re.compile(r"stress|sigma|cauchy|spannung|σ|(?:^|[\W_])(?:s|sig|sief|sigm)(?:[\W_\d]|$)", re.IGNORECASE)
_NOT_STRESS = re.compile(
    r"strain|epsilon|dehnung|ε|grad(?:ient)?(?:[\W_]|$)|deviator|back_?stress|rotation|orientation|quaternion|colou?r|rgba"
    r"|principal|permeab|conductiv|inertia|jacobian|^(?:e|le|ne|pe|ee|ie|the|ep|eps[a-z]?|epel|eppl|epto)(?:[\W_\d]|$)",
    re.IGNORECASE,
)


def is_named_as_stress(name: str) -> bool:
    return bool(_STRESS.search(name)) and not is_named_as_other(name)


def is_named_as_other(name: str) -> bool:
    """A strain or another tensor that must never be taken for a stress."""
    return bool(_NOT_STRESS.search(re.sub(r"plane[\W_]?strain", "", name, flags=re.IGNORECASE)))


def split_component(name: str) -> tuple[str, int] | None:
    """`bending_xy` is ("bending", 3)."""
    match = _PAIR.fullmatch(name)
    index = component_index(f"s{match[2]}") if match else None
    if match is None or index is None:
        return None
    return f"{match[1].rstrip(' _.:-[(')} {match[3].lstrip(' _.:-])')}".strip(), index


def component_groups(names: Sequence[str]) -> dict[str, dict[int, list[int]]]:
    """For each tensor's name, and each component that it has, the positions in `names` that hold that component."""
    groups: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, name in enumerate(names):
        if parts := split_component(name):
            groups[parts[0]][parts[1]].append(position)
    complete = {stem: group for stem, group in groups.items() if len(group) == 6}
    taken = {position for group in complete.values() for positions in group.values() for position in positions}

    # `sigma_x` and `tau_xy` share no stem, and belong together all the same.
    loose: dict[int, list[int]] = defaultdict(list)
    for position, name in enumerate(names):
        if position not in taken and (index := component_index(name)) is not None:
            loose[index].append(position)
            taken.add(position)
    partial = {
        stem: group
        for stem, group in groups.items()
        if stem not in complete and taken.isdisjoint(position for positions in group.values() for position in positions)
    }
    found = {stem: group for stem, group in (complete | partial).items() if not is_named_as_other(stem)}
    if len(loose) > 1:
        found["stress (other)" if "stress" in found else "stress"] = loose
    ordered = sorted(found.items(), key=lambda entry: min(map(min, entry[1].values())))
    return {stem or "stress": dict(group) for stem, group in ordered if len(group) > 1}
