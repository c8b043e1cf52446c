"""A field report without its input file: the rows are all that is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.model.model import Case, Model
from fepost.model.sites import Side
from fepost.model.tensors import COMPONENTS
from fepost.readers.abaqus.rpt_listing import Listing, abaqus_names
from fepost.readers.abaqus.structure import Numbering
from fepost.readers.listed import ListedCase, listed_model

_INSTANCE_STRIDE = 2**31


def model_from_rows(path: Path, cases: list[Case], listings: list[list[Listing]], donor: Model | None) -> Model:
    """`listings` holds those of each case. `donor` is a mesh in another format than Abaqus's input."""
    everything = [listing for of_case in listings for listing in of_case]
    instances = list(dict.fromkeys(listing.instance for listing in everything))
    if donor and len(instances) > 1:
        raise InputError(f"{path} lists several instances, so its mesh must be the job's .inp.")
    region_number = Numbering[str]()
    listed = []
    for case, of_case in zip(cases, listings, strict=True):
        lacking = {component for listing in of_case for component in _lacking(listing)}
        if lacking:
            mend = f"Write the report again with {abaqus_names(lacking)} too."
            case = replace(case, has_stress=False, missing=tuple(c for c in COMPONENTS if c in lacking), mend=mend)
        labels, stress = zip(*(_node_rows(listing) for listing in of_case), strict=True)
        shifts, sides, regions = np.repeat(
            [(instances.index(one.instance), one.side, region_number(one.region)) for one in of_case],
            [len(part) for part in labels],
            axis=0,
        ).T
        keys = np.concatenate(labels) + _INSTANCE_STRIDE * shifts
        listed.append(ListedCase(case, keys, np.concatenate(stress), sides, regions))
    model = listed_model(path, listed, donor)
    if len(instances) > 1:
        owners, node_ids = np.divmod(model.node_ids, _INSTANCE_STRIDE)
        model.mesh = replace(model.mesh, node_ids=node_ids, node_instances=owners, instance_names=tuple(instances))
        model.node_sets = {name: np.flatnonzero(owners == number) for number, name in enumerate(instances)}

    if any(listing.side is not Side.SOLID for listing in everything):
        model.notes.append(
            f"{path.name}: shell stresses stay in their local axes, as do the plane normals found from them. "
            'Give the input file as mesh = "job.inp" for global axes.'
        )
    flat = [one for one in everything if one.side is Side.SOLID and len(one.columns) < 6 and not _lacking(one)]
    if flat:
        zeros = abaqus_names(set(COMPONENTS) - flat[0].columns.keys())
        model.notes.append(f"{path.name} has no {zeros}. They are taken as zero, which holds for a 2D model only.")
    return model


def _lacking(listing: Listing) -> set[str]:
    """A plane tensor, with or without S33, is whole. Anything else needs all six."""
    given = set(listing.columns)
    return set() if given | {"zz"} == {"xx", "yy", "zz", "xy"} else set(COMPONENTS) - given


def _node_rows(listing: Listing) -> tuple[Ints, Floats]:
    """Solids are averaged at their nodes. Shells are not: each element's axes may differ, so each keeps a site."""
    if listing.nodes is None:
        raise InputError(
            f"{listing.place}: stresses at integration points or centroids cannot be placed without the mesh. "
            'Give the input file as mesh = "job.inp", or write the report at position Unique Nodal.'
        )
    stress = listing.stress
    given = ~np.isnan(stress).all(axis=1)
    nodes, stress = listing.nodes[given], stress[given]
    if not _lacking(listing):
        stress[:, [name not in listing.columns for name in COMPONENTS]] = 0
    if listing.elements is None or listing.side is not Side.SOLID:
        return nodes, stress
    labels, node_of_row, counts = np.unique(nodes, return_inverse=True, return_counts=True)
    return labels, np.column_stack([np.bincount(node_of_row, column) for column in stress.T]) / counts[:, None]
