"""The figures of Margetin, Mamiya, Skibicki and Fojtik, from the shipped tests and materials."""

import numpy as np
import pytest

from fepost.validation.fit import fit
from fepost.validation.validate import validate

# fmt: off
MARGETIN_TABLE_4 = {
    "margetin": [643902, 202990, 415031, 96899, 449372, 205010, 165247, 267920, 441567, 740543, 226301, 375732, 635892,
                 1098588],
    "findley": [485504, 154283, 313706, 65261, 283251, 133788, 113010, 178905, 287341, 468583, 178946, 291264, 482358,
                813741],
    "mcdiarmid_mssr": [291483, 94670, 189936, 42766, 181345, 86699, 77586, 122110, 194911, 315769, 129725, 210195,
                       346420, 581393],
}
MAMIYA_TABLE_1 = [
    10327, 21508, 36778, 48514, 71719, 134493, 222335, 318678, 331894, 736992, 839859, 17423, 30567, 55036, 57872,
    82737, 91804, 194883, 206006, 272907, 385680, 2754, 11584, 19599, 17286, 50573, 9152, 6490, 5565, 6896, 18641,
    22326, 13442, 35860, 51974, 78036, 104102, 209508,
]
MAMIYA_TABLE_2 = [
    12286, 10043, 31209, 118848, 354565, 53320, 34052, 79413, 169557, 75268, 588575, 378066, 2069733, 1024965, 43558,
    39830, 19914, 79466, 78250, 29071, 68856, 184837, 62606, 311190, 8403, 61043, 84028, 16712, 178522, 11267,
]
# fmt: on

# Mean and deviation of the index error in per cent, from an independent calculation on the same rebuilt cases.
FOJTIK = {
    "pcrn": (3.1, 5.7),
    "qcp": (0.6, 7.8),
    "mmp": (2.9, 8.7),
    "liu_zenner": (2.0, 9.1),
    "mcdiarmid": (1.4, 9.9),
    "dang_van": (0.7, 16.0),
    "matake": (6.1, 19.4),
    "findley": (6.7, 18.6),
    "crossland": (-9.0, 19.5),
    "sines": (9.5, 19.6),
}


def lives(tests, criterion, material=None, **options):
    return validate(tests, material, criterion, **options).predicted[f"{criterion}_life"]


def test_margetins_own_lives():
    assert lives("margetin", "margetin") == pytest.approx(MARGETIN_TABLE_4["margetin"], rel=0.04)


def test_margetins_mcdiarmid_lives():
    # His k_mcd of 244 MPa is the torsion strength at this life.
    ours = lives("margetin", "mcdiarmid_mssr", parameters_at=31_200, life_curve="torsion")
    assert ours == pytest.approx(MARGETIN_TABLE_4["mcdiarmid_mssr"], rel=0.04)


def test_margetins_findley_lives_are_longer_than_his_formula_gives():
    curve = {"model": "basquin", "sigma_f": 555, "b": -0.0736}
    his_eq_9 = {"axial": curve, "torsion": curve, "constants": {"findley": {"a": 1, "b": 0.131}}}
    ours = lives("margetin", "findley", his_eq_9)
    normal, shear = np.array([204, 163, 82]), np.array([159, 209, 185])
    peak = np.hypot(normal / 2, shear) * np.hypot(1, 0.131) + 0.131 * normal / 2
    assert ours[[0, 3, 13]] == pytest.approx((peak / 555) ** (1 / -0.0736) / 2, rel=0.002)
    # His constants are those that the curves give at this life.
    assert lives("margetin", "findley", parameters_at=5.2e8, life_curve="torsion") == pytest.approx(ours, rel=0.01)
    ratio = np.round(ours / MARGETIN_TABLE_4["findley"], 2)
    assert ratio.min() >= 0.80 and ratio.max() <= 0.84


def test_mamiyas_lives_of_lees_steel_with_the_rounded_constants():
    ratio = np.round(np.delete(lives("lee", "prismatic_hull") / MAMIYA_TABLE_1, 21), 2)
    assert ratio.min() >= 0.91 and ratio.max() <= 0.94


def test_mamiyas_lives_of_lees_steel_with_our_fitted_constants():
    ours = lives("lee", "prismatic_hull", fit("lee").material)
    assert np.delete(ours, 21) == pytest.approx(np.delete(MAMIYA_TABLE_1, 21), rel=0.02)


def test_mamiyas_lives_of_zhaos_alloy():
    assert lives("zhao", "prismatic_hull") == pytest.approx(MAMIYA_TABLE_2, rel=0.02)


def test_skibickis_scatter_of_zhaos_uniaxial_tests():
    validation = validate("zhao", criteria="von_mises_amplitude, papadopoulos_2001")
    figures = [
        validation.life_error(criterion, group)
        for criterion, group in [
            ("von_mises_amplitude", "axial"),
            ("papadopoulos_2001", "torsion"),
            ("von_mises_amplitude", "torsion"),
        ]
    ]
    ours = [value for figure in figures for value in (figure.t_n, figure.t_rms)]
    assert ours == pytest.approx([1.00, 1.36, 1.00, 2.13, 4.45, 5.95], abs=0.005)


@pytest.fixture(scope="module")
def fojtik():
    return validate("fojtik", criteria=FOJTIK)


@pytest.mark.parametrize("criterion", FOJTIK)
def test_fojtiks_index_errors(fojtik, criterion):
    errors = fojtik.index_error(criterion)
    assert (errors.count, errors.mean, errors.deviation) == pytest.approx((32 * 7, *FOJTIK[criterion]), abs=0.05)
    assert fojtik.life_error(criterion) is None
