"""Life, safety factor, status and the other fields of a single cycle, against closed forms."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from fepost.engine.evaluator import Evaluator
from fepost.engine.options import Options
from fepost.loads.load import History
from fepost.materials.curves import KohoutVechet, Limit, Tabulated
from fepost.materials.material import Material
from fepost.status import Status
from tests.engine.setups import (
    KINDS,
    KNEE,
    cycles_at,
    evaluate,
    harmonic,
    irregular,
    random_case,
    steel,
    strength,
    tensor,
)

NAMES = ("findley", "pcrn", "matake", "crossland", "liu_zenner", "margetin")


@settings(max_examples=10)
@given(level=st.floats(0.6, 1.6))
def test_axial_and_torsion_loads_follow_their_own_curves(level):
    found = evaluate(harmonic(level), [[tensor(xx=240)], [tensor(xy=160)]], NAMES)
    expected = [cycles_at(240 * level), cycles_at(160 * level, 160, 12)]
    for name in NAMES:
        assert found[f"{name}_life"] == pytest.approx(expected, rel=3e-3), name
        assert found[f"{name}_damage"] == pytest.approx(KNEE / found[f"{name}_life"])
        assert found[f"{name}_log_life"] == pytest.approx(np.log10(found[f"{name}_life"]))


def test_parameters_follow_the_life_unless_they_are_fixed():
    unit, ja, hmax = [[tensor(xx=250, xy=150)]], math.hypot(250 / math.sqrt(3), 150), 250 / 3

    def crossland(k):
        return k * ja + (3 - math.sqrt(3) * k) * hmax

    def excess(log_life):
        s, t = strength(240, 10, 10**log_life), strength(160, 12, 10**log_life)
        return crossland(s / t) - s

    assert evaluate(harmonic(1), unit, "crossland")["crossland_life"] == pytest.approx(
        10 ** brentq(excess, 1, 9), rel=1e-3
    )
    fixed = evaluate(harmonic(1), unit, "crossland", parameters_at=KNEE)
    assert fixed["crossland_life"] == pytest.approx(cycles_at(crossland(1.5)))
    by_torsion = evaluate(harmonic(1), unit, "crossland", life_curve="torsion")
    assert by_torsion["crossland_life"] == pytest.approx(cycles_at(crossland(1.5) / 1.5, 160, 12))


@pytest.mark.parametrize(
    ("beyond_knee", "life"), [("haibach", KNEE * 1.2**19), ("extend", KNEE * 1.2**10), ("limit", np.inf)]
)
def test_past_the_knee(beyond_knee, life):
    found = evaluate(harmonic(200), [[tensor(xx=1)]], ("findley", "max_principal"), steel(beyond_knee=beyond_knee))
    assert found["findley_life"] == pytest.approx(life, rel=1e-3)
    assert found["max_principal_life"] == pytest.approx(life)
    assert found["findley_safety_factor"] == pytest.approx(1.2, rel=1e-6)


def test_curved_and_tabulated_curves():
    a, beta, b, c = 1500.0, -0.12, 300.0, 4e6
    found = evaluate(
        harmonic(1),
        [[tensor(xx=400)], [tensor(xx=200)]],
        "max_principal",
        Material(axial=KohoutVechet(a=a, beta=beta, B=b, C=c)),
    )
    life = brentq(lambda n: a * (c * (n + b) / (n + c)) ** beta - 400, 1, 1e9)
    assert found["max_principal_life"] == pytest.approx([life, np.inf], rel=1e-3)
    table = Tabulated(lives=(1e3, 1e5, 1e7), strengths=(600.0, 300.0, 200.0), cycles=1e7, valid_cycles=(1e3, 1e7))
    found = evaluate(
        harmonic(1),
        [[tensor(xx=level)] for level in (700, math.sqrt(6e4), 150)],
        "max_principal",
        Material(axial=table),
    )
    assert found["max_principal_life"][1] == pytest.approx(1e6)
    assert list(found["max_principal_status"]) == [Status.ABOVE_CURVE_RANGE, Status.EVALUATED, Status.BELOW_CURVE_RANGE]


def test_a_limit_alone_gives_an_index_and_no_life():
    found = evaluate(
        harmonic(300), [[tensor(xx=1)]], "findley", Material(axial=Limit(strength=240), torsion=Limit(strength=160))
    )
    assert found["findley_fatigue_index"] == pytest.approx(1.25)
    assert np.isnan([found[f"findley_{field}"] for field in ("life", "log_life", "damage")]).all()


def test_pascals_read_as_megapascals_never_look_safe():
    for kind in KINDS[:-1]:
        load, unit = random_case(kind, np.random.default_rng(1), 4)
        found = evaluate(load, unit * 1e6, NAMES[:4])
        for name in NAMES[:4]:
            assert (found[f"{name}_life"] < 1).all() and (found[f"{name}_status"] == Status.ABOVE_CURVE_RANGE).all()


def test_repeats_and_the_critical_sum_turn_cycles_into_passes():
    found = evaluate(harmonic(300, repeats=1000), [[tensor(xx=1)]], "findley", design_life=50, critical_damage=0.5)
    assert found["findley_life"] == pytest.approx(0.5 * cycles_at(300) / 1000, rel=1e-3)
    assert found["findley_safety_factor"] == pytest.approx(strength(240, 10, 1e5) / 300)


@pytest.mark.parametrize("with_residual", [False, True])
def test_the_safety_factor_scales_the_loads_to_the_design_life(with_residual):
    random, names = np.random.default_rng(2), (*NAMES, "carpinteri_spagnoli")
    load, unit = random_case("elliptic", random, 6)
    residual = random.normal(size=(6, 6)) * 40 if with_residual else None
    found = evaluate(load, unit, names, residual=residual, design_life=1e6)
    for name in names:
        # As a bracket, since Carpinteri's plane, and with it the life, can jump as the load grows.
        scaled = unit * found[f"{name}_safety_factor"][:, None, None]
        less, more = (
            evaluate(load, factor * scaled, name, residual=residual, design_life=1e6)[f"{name}_life"]
            for factor in (0.9997, 1.0003)
        )
        assert (less > 1e6).all() and (more < 1e6).all(), name


def test_a_residual_stress_is_not_scaled():
    residual = np.array([tensor(xx=140), tensor(), tensor(xx=600)])
    found = evaluate(harmonic(1), [[tensor(xx=100)]] * 3, "max_principal", residual=residual, mean_stress="goodman")
    assert found["max_principal_safety_factor"] == pytest.approx([2.4 * (1 - 140 / 560), 2.4, 0], abs=1e-4)


@pytest.mark.parametrize("kind", [*KINDS, "counted"])
def test_results_do_not_depend_on_chunks_or_processes(kind):
    random = np.random.default_rng(3)
    load, unit = random_case("elliptic" if kind == "counted" else kind, random, 21)
    load = History(values=irregular(random, 80, 3)) if kind == "counted" else load
    evaluator = Evaluator([load], steel(), Options(criteria=("findley", "pcrn", "matake", "signed_von_mises")))
    whole, copy = evaluator.evaluate(unit), pickle.loads(pickle.dumps(evaluator))
    pieces = [copy.evaluate(piece) for piece in np.split(unit, [1, 4, 13])]
    for field, values in whole.items():
        np.testing.assert_array_equal(np.concatenate([piece[field] for piece in pieces]), values, err_msg=field)


def test_biaxiality_non_proportionality_and_peak():
    unit = [
        [tensor(xx=100), tensor()],
        [tensor(xy=100), tensor()],
        [tensor(xx=100, yy=50), tensor()],
        [tensor(xx=100 * math.sqrt(3)), tensor(xy=100)],
        [tensor(xx=100 * math.sqrt(3)), tensor(xy=40)],
    ]
    found = evaluate(harmonic([1, 1], mean=[0.5, 0], phase=[0, 90]), unit, "crossland")
    assert found["biaxiality"][[0, 1, 2, 4]] == pytest.approx([0, -1, 0.5, 0], abs=1e-6)
    assert found["non_proportionality"] == pytest.approx([0, 0, 0, 1, 0.4], abs=1e-6)
    assert found["peak_stress"][:2] == pytest.approx([150, 150 * math.sqrt(3)])


@pytest.mark.parametrize("kind", ["elliptic", "polygonal", "counted"])
def test_screening_bounds_the_damage_from_above(kind):
    random = np.random.default_rng(5)
    load, unit = random_case("elliptic" if kind == "counted" else kind, random, 40)
    unit *= np.geomspace(0.01, 1, 40)[:, None, None]
    names = ("findley", "pcrn", "qcp", "matake", "dang_van", "signed_von_mises", "normal_plane")
    if kind == "counted":
        load = History(values=0.5 * irregular(random, 60, 3), repeats=1e5)
    else:
        names += ("crossland", "sines", "liu_zenner", "papadopoulos", "prismatic_hull", "dang_van_meso")
    exact, screened = (
        evaluate(load, unit, names, mean_stress="goodman"),
        evaluate(load, unit, names, mean_stress="goodman", screening=1e-3),
    )
    for name in names:
        skipped, damage = screened[f"{name}_status"] == Status.SCREENED, screened[f"{name}_damage"]
        assert 0 < skipped.sum() < 40, name
        assert (damage[skipped] >= exact[f"{name}_damage"][skipped]).all() and (damage[skipped] < 1e-3).all(), name
        assert (screened[f"{name}_safety_factor"][skipped] <= exact[f"{name}_safety_factor"][skipped]).all(), name
        np.testing.assert_array_equal(damage[~skipped], exact[f"{name}_damage"][~skipped])


@pytest.mark.parametrize("kind", [*KINDS, "many_channels"])
def test_the_bound_holds_where_it_is_tight(kind):
    # Degenerate states, such as uniaxial ones, come close to it. Many channels get a box in place of the hull.
    random, names = np.random.default_rng(6), ("findley", "pcrn", "crossland", "max_principal", "normal_plane")
    load, unit = random_case("elliptic" if kind == "many_channels" else kind, random, 200)
    if kind == "many_channels":
        load, unit = History(values=random.normal(size=(900, 7)), counting="cycle"), 3 * random.normal(size=(9, 7, 6))
    exact, screened = (evaluate(load, 0.3 * unit, names, mean_stress="swt", screening=limit) for limit in (None, 1.0))
    for name in names:
        skipped = screened[f"{name}_status"] == Status.SCREENED
        assert skipped.any(), name
        assert (screened[f"{name}_fatigue_index"] >= exact[f"{name}_fatigue_index"] - 1e-12)[skipped].all(), name
