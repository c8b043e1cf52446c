import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fepost.errors import InputError
from fepost.model.model import Case, Model
from fepost.model.numbering import positions

STRESS = np.arange(24.0).reshape(4, 6)


def test_a_model_from_arrays():
    model = Model.from_arrays(
        {"pull": STRESS, "twist": -STRESS},
        [[0, 0], [1, 0], [1, 1], [0, 1]],
        node_ids=[40, 30, 20, 10],
        cells={9: [[0, 1, 2, 3]]},
        sets={"EDGE": [1, 0], "corner": [False, False, True, False]},
    )
    assert (model.stress("twist") == -STRESS).all()
    assert model.node_ids.tolist() == [40, 30, 20, 10]
    assert {name: nodes.tolist() for name, nodes in model.sets.items()} == {"EDGE": [0, 1], "corner": [2]}
    assert model.set_sites("edge").tolist() == [True, True, False, False]
    assert model.mesh.to_pyvista().compute_cell_sizes()["Area"] == pytest.approx([1])
    assert model.site_jump(1) is None


def test_a_node_with_any_gap_has_no_stress_and_the_input_is_untouched():
    stress = STRESS.copy()
    stress[1, 4] = np.inf
    assert np.isnan(Model.from_arrays(stress).stress(1)[1]).all()
    assert stress[1, 0] == 6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"stresses": STRESS.T}, r"shape \(6, 4\)"),
        ({"stresses": STRESS * 1j}, "real numbers"),
        ({"stresses": {}}, "no stresses"),
        ({"points": np.zeros((3, 3))}, "points"),
        ({"node_ids": [1, 1, 2, 3]}, "different whole numbers"),
        ({"cells": {9: [[1, 2, 3, 4]]}}, "not node numbers"),
        ({"cells": {12: [[0, 1, 2, 3]]}}, r"\(elements, 8\)"),
        ({"cells": {"quad": [[0, 1, 2, 3]]}}, r"9 \(quad\)"),
        ({"sets": {"a": [True]}}, "mask"),
    ],
)
def test_bad_arrays(arguments, message):
    with pytest.raises(InputError, match=message):
        Model.from_arrays(**{"stresses": STRESS} | arguments)


@pytest.fixture
def stepped():
    model = Model.from_arrays(np.ones((3, 2, 6)))
    model.cases = [Case("a 1", aliases=("a",)), Case("a 2", aliases=("a",)), Case("Bend", None, False, ("b",))]
    return model


def test_finding_cases(stepped):
    assert [stepped.case_index(case) for case in (1, "a 2", "bend", "B", "2", np.int64(3))] == [0, 1, 2, 2, 1, 2]


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (0, "1 to 3"),
        (4, "1 to 3"),
        (True, "1 to 3"),
        ("a", "several"),
        ("Bent", "mean 'Bend'"),
        (3, "with stress: 1, 2"),
    ],
)
def test_wrong_cases(stepped, case, message):
    with pytest.raises(InputError, match=message):
        stepped.stress(case)


@given(st.lists(st.integers(0, 30) | st.integers(-5, 10**12), unique=True), st.lists(st.integers(-3, 40)))
def test_positions(known, wanted):
    wanted = wanted + known
    found = positions(np.array(known, int), np.array(wanted, int))
    assert found.tolist() == [known.index(number) if number in known else -1 for number in wanted]
