"""Connected bodies, and their parts of one material. No stress is interpolated from one into another."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.errors import InputError
from fepost.model.mesh import Mesh
from fepost.model.patches import linked_groups
from fepost.model.sites import Sites

_MOST_LOOSE_ELEMENTS = 100


@dataclass(frozen=True, eq=False)
class Piece:
    """Elements of one body and material, all with stress. `source` is the site that gives each node its stress."""

    mesh: Mesh
    source: Ints
    sites: Ints  # all usable sites on the piece
    nodes: Ints  # the piece's node for each of them


@dataclass(frozen=True, eq=False)
class Body:
    mesh: Mesh
    source: Ints  # a usable site for each node, or -1
    pieces: list[Piece]


def bodies(mesh: Mesh, elements: Ints, sites: Sites, usable: Bools, wanted: Bools) -> Iterator[Body]:
    """The bodies among `elements` that hold a `wanted` site. Both masks are over the sites."""
    body_of_node = _connected_nodes(mesh, elements)
    body_of_element = body_of_node[mesh.connectivity[mesh.offsets[elements]]]
    numbers = np.intersect1d(body_of_node[sites.node[wanted & usable]], body_of_element)
    if len(numbers) > max(_MOST_LOOSE_ELEMENTS, len(elements) / 2):
        raise InputError("Notch support needs elements that share their nodes. Export the model with merged nodes.")
    usable_sites = np.flatnonzero(usable)
    body_of_site = body_of_node[sites.node[usable_sites]]
    for number in numbers:
        body, nodes = _sub_mesh(mesh, elements[body_of_element == number])
        own = usable_sites[body_of_site == number]
        at = np.searchsorted(nodes, sites.node[own])
        regions = [sites.region[own] == region for region in np.unique(sites.region[own[wanted[own]]])]
        pieces = [_piece(body, own[region], at[region]) for region in regions]
        yield Body(body, _sources(body, own, at), [piece for piece in pieces if piece.mesh.element_count])


def _connected_nodes(mesh: Mesh, elements: Ints) -> Ints:
    first = mesh.connectivity[mesh.offsets[elements]].astype(np.int32)
    members = mesh.connectivity[mesh.slots_of(elements)].astype(np.int32)
    return linked_groups(members, np.repeat(first, np.diff(mesh.offsets)[elements]), mesh.node_count)


def _sub_mesh(mesh: Mesh, elements: Ints) -> tuple[Mesh, Ints]:
    """These elements alone, and the index in `mesh` of each of their nodes."""
    nodes = mesh.nodes_of(elements)
    if len(elements) == mesh.element_count and len(nodes) == mesh.node_count:
        return mesh, nodes
    renumbered = np.zeros(mesh.node_count, np.int64)
    renumbered[nodes] = np.arange(len(nodes))
    offsets = np.concatenate([[0], np.cumsum(np.diff(mesh.offsets)[elements])])
    connectivity = renumbered[mesh.connectivity[mesh.slots_of(elements)]]
    return Mesh(mesh.points[nodes], mesh.node_ids[nodes], mesh.cell_types[elements], offsets, connectivity), nodes


def _sources(mesh: Mesh, sites: Ints, at: Ints) -> Ints:
    source = np.full(mesh.node_count, -1)
    source[at] = sites
    return source


def _piece(body: Mesh, sites: Ints, at: Ints) -> Piece:
    source = _sources(body, sites, at)
    complete = np.logical_and.reduceat((source >= 0)[body.connectivity], body.offsets[:-1])
    mesh, nodes = _sub_mesh(body, np.flatnonzero(complete))
    inside = np.isin(at, nodes)
    return Piece(mesh, source[nodes], sites[inside], np.searchsorted(nodes, at[inside]))
