import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fepost.model.tensors import (
    COMPONENTS,
    component_columns,
    component_index,
    from_matrix,
    rotate,
    to_matrix,
    von_mises,
)

TENSOR = np.array([11.0, 22, 33, 12, 23, 13])
MATRIX = np.array([[11.0, 12, 13], [12, 22, 23], [13, 23, 33]])


def test_matrix_and_back():
    assert (to_matrix(TENSOR) == MATRIX).all()
    assert (from_matrix(MATRIX) == TENSOR).all()


def test_von_mises_of_tension_shear_and_pressure():
    states = np.array([[0, 5.0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 2], [7, 7, 7, 0, 0, 0]])
    assert von_mises(states) == pytest.approx([5, 2 * 3**0.5, 0])


def test_rotation_takes_local_axes_from_the_columns():
    axes = Rotation.random(5, rng=1).as_matrix()
    assert to_matrix(rotate(TENSOR, axes)) == pytest.approx(axes @ MATRIX @ axes.transpose(0, 2, 1))
    along_local_x = to_matrix(rotate(np.eye(6)[0], axes[0]))
    assert along_local_x == pytest.approx(np.outer(axes[0][:, 0], axes[0][:, 0]))


@pytest.mark.parametrize(
    ("component", "names"),
    [
        ("xx", ["SX", "sxx", "S11", "S.S11", "S-S11", "SIXX", "sigma_x [MPa]", "XX", "Normal Stress X", "σx"]),
        ("yy", ["SY", "stress_yy", "22", "Stress Y (Pa)"]),
        ("zz", ["SZ", "S33", "sig_zz"]),
        ("xy", ["SXY", "S12", "S21", "tau_xy", "Txy", "Shear Stress XY"]),
        ("yz", ["SYZ", "S23", "SIYZ", "zy"]),
        ("xz", ["SXZ", "SZX", "S13", "S31", "stress_zx"]),
    ],
)
def test_component_names(component, names):
    assert {component_index(name) for name in names} == {COMPONENTS.index(component)}


@pytest.mark.parametrize("name", ["X", "x axis", "TX", "UX", "S1", "SEQV", "EXX", "EPELXY", "strain_xx", "shear x", ""])
def test_other_names_are_no_components(name):
    assert component_index(name) is None


def test_columns_come_in_our_order():
    assert list(component_columns(["node", "S13", "S23", "S11"]).items()) == [("xx", 3), ("yz", 2), ("xz", 1)]
