"""Places the rows of a field report on the mesh of the job's input file."""

from collections.abc import Iterator

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.errors import InputError, suggest
from fepost.model.sites import Side
from fepost.model.tensors import COMPONENTS
from fepost.readers.abaqus.rpt_listing import Listing, abaqus_names
from fepost.readers.abaqus.samples import Position, Samples, by_region
from fepost.readers.abaqus.structure import Structure


def to_samples(structure: Structure, listings: list[Listing]) -> Iterator[Samples]:
    only_instance = len({listing.instance for listing in listings}) == 1
    for listing in listings:
        instance = _instance(structure, listing, only_instance)
        if instance not in structure.instance_names:  # all its elements are left out
            continue
        stress = listing.stress
        rows = np.flatnonzero(~np.isnan(stress).all(axis=1))
        if listing.elements is None:
            position, elements = Position.NODAL, _candidates(structure, listing, instance)
        else:
            rows = rows[~structure.is_left_out(instance, listing.elements[rows])]
            elements = _found(structure, listing, "element", instance, listing.elements[rows])
            position = Position.CENTROID if listing.points is None else Position.INTEGRATION_POINT
            position = position if listing.nodes is None else Position.ELEMENT_NODAL
        if listing.nodes is not None:
            places = _found(structure, listing, "node", instance, listing.nodes[rows])
        else:
            places = np.ones(len(rows), np.int64) if listing.points is None else listing.points[rows]
        samples = Samples(position, elements, places, stress[rows], np.zeros(len(rows), bool), listing.side)
        _check_components(structure, listing, samples)
        np.nan_to_num(samples.stress, copy=False)
        yield from by_region(samples, structure.mesh.node_ids[places]) if position is Position.NODAL else [samples]


def _instance(structure: Structure, listing: Listing, only_instance: bool) -> str:
    names = structure.instance_names
    if listing.instance and structure.knows(listing.instance):
        return listing.instance
    if only_instance and len(names) == 1 and not (listing.instance and names[0]):
        return names[0]  # Abaqus calls a model without parts PART-1-1
    if listing.instance == "ASSEMBLY" and structure.knows(""):
        return ""
    if listing.instance:
        mend = (
            suggest(listing.instance, names) if names != [""] else "Give the input file with its parts and instances."
        )
        raise InputError(f"{listing.place}: {structure.path} has no instance {listing.instance}. {mend}")
    labels, find = listing.nodes, structure.find_nodes
    if listing.elements is not None:
        labels, find = listing.elements, structure.find_elements
    fitting = [name for name in names if labels is not None and find(name, labels).min() >= 0]
    if len(fitting) != 1:
        raise InputError(
            f"{listing.place}: the rows do not say which instance of {structure.path} they belong to. "
            "Keep the report's heading, which does."
        )
    return fitting[0]


def _found(structure: Structure, listing: Listing, what: str, instance: str, labels: Ints) -> Ints:
    indices = (structure.find_nodes if what == "node" else structure.find_elements)(instance, labels)
    if np.any(indices < 0):
        raise InputError(
            f"{listing.place}: this table lists {what} {labels[indices < 0][0]}, which {structure.path} does not have. "
            "The report and the mesh must come from the same job."
        )
    return indices


def _candidates(structure: Structure, listing: Listing, instance: str) -> Ints:
    """The elements that a table of nodal averages can speak of."""
    elements = structure.find_elements(instance, structure.element_labels(instance))
    is_shell = structure.per_element([kind.has_section_points for kind in structure.types])[elements]
    fitting = elements[is_shell == (listing.side is not Side.SOLID)]
    return fitting if len(fitting) else elements


def _check_components(structure: Structure, listing: Listing, samples: Samples) -> None:
    absent = np.isnan(samples.stress)
    if not absent.any():
        return
    needs = np.array([[name in kind.family.components for name in COMPONENTS] for kind in structure.types])
    if samples.position is Position.NODAL:
        needed: Bools = np.zeros((structure.mesh.node_count, 6), bool)
        for number in np.unique(structure.type_of[samples.elements]):
            needed[structure.mesh.nodes_of(samples.elements[structure.type_of[samples.elements] == number])] |= needs[
                number
            ]
        needed = needed[samples.places]
    else:
        needed = needs[structure.type_of[samples.elements]]
    if names := abaqus_names(COMPONENTS[index] for index in np.flatnonzero((absent & needed).any(axis=0))):
        raise InputError(
            f"{listing.place}: this table lacks {names}, which its elements have. Report all components of S."
        )
