from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fepost.model import elements as cell
from fepost.model.averaging import ElementBlock, ElementNodalStress
from fepost.model.mesh import Mesh
from fepost.model.model import Case, Model
from fepost.model.sites import Side

UNIT = np.array([1.0, 2, 3, 4, 5, 6])
STRIP = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0], [2, 1, 0.0]])
QUADS = np.array([[0, 1, 2, 3], [1, 4, 5, 2]])


def model_of(points, cell_type, cells, blocks, **layout):
    mesh = Mesh.from_blocks(np.array(points, float), np.arange(1, len(points) + 1), [(cell_type, np.array(cells))])
    source = ElementNodalStress(mesh, lambda _: blocks, **{key: np.array(value) for key, value in layout.items()})
    return Model(mesh, [Case("only")], source, element_sets={"first": np.array([0])})


def uniform(levels, corners=4, side=Side.SOLID):
    return ElementBlock(np.arange(len(levels)), np.multiply.outer(np.outer(levels, np.ones(corners)), UNIT), side)


def at_node(model, node):
    return model.site_stress(1)[model.sites.node == node, 0].tolist()


def test_one_material_is_averaged_and_its_jump_reported():
    model = model_of(STRIP, cell.QUAD, QUADS, [uniform([10, 30])])
    assert model.stress(1) == pytest.approx(np.outer([10, 20, 20, 10, 30, 30], UNIT))
    assert model.site_jump(1) == pytest.approx(np.array([0, 10, 10, 0, 0, 0]) * np.sqrt(3 + 3 * 77))


def test_materials_keep_their_own_stress():
    model = model_of(STRIP, cell.QUAD, QUADS, [uniform([10, 30])], materials=[7, 3])
    assert at_node(model, 1) == [30, 10]
    assert model.sites.region[model.sites.node == 1].tolist() == [3, 7]
    assert model.site_stress(1)[model.set_sites("first"), 0].tolist() == [10] * 4
    assert model.stress(1, material=7)[:, 0] == pytest.approx([10, 10, 10, 10, np.nan, np.nan], nan_ok=True)
    assert not model.site_jump(1).any()


def test_an_element_without_stress_neither_dilutes_nor_looks_safe():
    for model in (
        model_of(STRIP, cell.QUAD, QUADS, [uniform([10])]),
        model_of(STRIP, cell.QUAD, QUADS, [uniform([10, np.nan])]),
        model_of(STRIP, cell.QUAD, QUADS, [uniform([10, 0])], materials=[1, -1]),
    ):
        assert model.stress(1)[:, 0] == pytest.approx([10, 10, 10, 10, np.nan, np.nan], nan_ok=True)


def test_a_repeated_node_counts_once():
    model = model_of(STRIP, cell.QUAD, [[0, 1, 2, 3], [1, 4, 2, 2]], [uniform([10, 40])])
    assert at_node(model, 2) == [25]


def bending(levels):
    return [uniform(levels, side=Side.TOP), uniform(-np.array(levels), side=Side.BOTTOM)]


def test_shell_sides():
    model = model_of(STRIP, cell.QUAD, QUADS, bending([10, 30]), shells=[True, True])
    assert model.sites.side.tolist() == [Side.TOP, Side.BOTTOM] * 6
    assert (model.stress(1)[1, 0], model.stress(1, "top")[1, 0], model.stress(1, "bottom")[1, 0]) == (20, 20, -20)
    assert model.set_sites("first").sum() == 8


def test_a_flipped_shell_does_not_cancel_its_neighbours_bending():
    model = model_of(STRIP, cell.QUAD, [QUADS[0], QUADS[1][::-1]], bending([10, -10]), shells=[True, True])
    assert at_node(model, 1) == [10, -10, -10, 10]


@pytest.mark.parametrize(("degrees", "expected"), [(30, [20, -20]), (90, [10, -10, 30, -30])])
def test_shells_are_averaged_across_gentle_folds_only(degrees, expected):
    points = STRIP.copy()
    points[4:, 0], points[4:, 2] = 1 + np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    assert at_node(model_of(points, cell.QUAD, QUADS, bending([10, 30]), shells=[True, True]), 1) == expected


def test_shells_of_different_thickness_are_not_averaged():
    model = model_of(STRIP, cell.QUAD, QUADS, bending([10, 30]), shells=[True, True], sections=[0, 1])
    assert at_node(model, 1) == [10, -10, 30, -30]


@pytest.mark.parametrize("shape", [s for s in cell.SHAPES.values() if s.midside_parents], ids=lambda shape: shape.name)
def test_midside_nodes_carry_a_linear_field_exactly(shape):
    points = np.pad(shape.natural_nodes, ((0, 0), (0, 3 - shape.dimension)))
    field = 5 + points @ np.arange(18.0).reshape(3, 6)
    block = ElementBlock(np.array([0]), field[None, : shape.corner_count])
    assert model_of(points, shape.cell_type, [range(len(points))], [block]).stress(1) == pytest.approx(field)


def test_given_midside_values_are_kept():
    values = np.random.default_rng(0).normal(size=(1, 6, 6))
    model = model_of(STRIP, cell.TRIANGLE6, [range(6)], [ElementBlock(np.array([0]), values)])
    assert model.stress(1) == pytest.approx(values[0])


@given(st.integers(0, 10_000))
def test_any_mesh_agrees_with_a_plain_loop(seed):
    random = np.random.default_rng(seed)
    cells, materials = random.integers(0, 12, (9, 8)), random.integers(-1, 3, 9)
    materials[0] = 1
    values = random.normal(size=(9, 8, 6))
    gathered = defaultdict(list)
    for nodes, material, rows in zip(cells.tolist(), materials, values, strict=True):
        for node in set(nodes) if material >= 0 else ():
            gathered[node, material].append(rows[nodes.index(node)])
    blocks = [ElementBlock(np.arange(9), values)]
    model = model_of(random.random((12, 3)), cell.HEXAHEDRON, cells, blocks, materials=materials)
    sites = zip(model.sites.node, model.sites.region, model.site_stress(1), strict=True)
    found = {(node, region): stress for node, region, stress in sites if not np.isnan(stress).all()}
    assert found.keys() == gathered.keys()
    for key, rows in gathered.items():
        assert found[key] == pytest.approx(np.mean(rows, axis=0))
    for node in {node for node, _ in gathered}:
        every = [row for (other, _), rows in gathered.items() if other == node for row in rows]
        assert model.stress(1)[node] == pytest.approx(np.mean(every, axis=0))
