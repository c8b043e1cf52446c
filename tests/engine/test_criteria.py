"""Each criterion against its own calibration, the reference cycles, and the symmetries that it must have."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fepost.cli.app import execute
from fepost.criteria.registry import criteria
from fepost.errors import InputError
from fepost.loads.load import History
from fepost.materials.curves import Limit
from fepost.materials.material import Material
from fepost.status import Status
from tests.engine.setups import KINDS, evaluate, harmonic, random_case, random_rotations, steel, tensor, turned

AXIAL, TORSION, REPEATED_AXIAL, REPEATED_TORSION = range(4)
REVERSED = (AXIAL, TORSION)
ALL_FOUR = (*REVERSED, REPEATED_AXIAL, REPEATED_TORSION)
CALIBRATED_IN = {
    **dict.fromkeys(("crossland", "dang_van", "dang_van_meso", "findley", "matake", "margetin"), REVERSED),
    **dict.fromkeys(("papadopoulos", "papadopoulos_2001", "prismatic_hull"), REVERSED),
    **dict.fromkeys(("qcp", "pcrn", "liu_zenner", "mmp"), ALL_FOUR),
    **dict.fromkeys(("von_mises_amplitude", "von_mises_max"), (AXIAL,)),
    "sines": (TORSION, REPEATED_AXIAL),
    "mcdiarmid_mssr": (TORSION,),
}
UNIAXIAL = ("signed_von_mises", "max_principal", "normal_plane")
MULTIAXIAL = (*CALIBRATED_IN, "mcdiarmid", "carpinteri_spagnoli")
INVARIANT = tuple(name for name in (*MULTIAXIAL, *UNIAXIAL) if name not in ("mmp", "carpinteri_spagnoli"))


def limits(s, t, s0, t0):
    curves = (Limit(strength=value) for value in (s, t, s0 / 2, t0 / 2))
    names = ("axial", "torsion", "axial_repeated", "torsion_repeated")
    return Material(**dict(zip(names, curves, strict=True)), tensile_strength=3 * s)


@pytest.mark.parametrize("name", CALIBRATED_IN)
@settings(max_examples=12)
@given(share=st.floats(0, 1), s=st.floats(50, 900), axial_ratio=st.floats(1.45, 1.9), torsion_gain=st.floats(0, 0.95))
def test_calibrating_loads_give_the_axial_strength(name, share, s, axial_ratio, torsion_gain):
    low, high = criteria()[name].k_range
    k = max(low, 1.0) + share * (min(high, 1.999) - max(low, 1.0))
    t, s0 = s / k, s * axial_ratio
    t0 = min(t * (axial_ratio + torsion_gain * (2 - axial_ratio)), s0)
    cases = [(s, 0, "xx"), (t, 0, "xy"), (s0 / 2, s0 / 2, "xx"), (t0 / 2, t0 / 2, "xy")]
    for case in CALIBRATED_IN[name]:
        amplitude, mean, component = cases[case]
        found = evaluate(harmonic(amplitude, mean), [[tensor(**{component: 1})]], name, limits(s, t, s0, t0))
        assert found[f"{name}_equivalent_stress"][0] == pytest.approx(s, rel=2e-4), cases[case]
        assert found[f"{name}_safety_factor"][0] == pytest.approx(1, rel=5e-4)


@given(k=st.floats(1, 2))
@settings(max_examples=10)
def test_criteria_that_calibrate_only_nearly_meet_their_closed_forms(k):
    s, material = 240, steel(240, 240 / k)
    delta = min(3 * math.pi / 8 * (1 - 1 / k**2), math.pi / 4)
    unit = [[tensor(xx=s)], [tensor(xy=s / k)]]
    found = evaluate(harmonic(1), unit, ("mcdiarmid", "carpinteri_spagnoli"), material)
    b = s / (2 * 560)
    assert found["mcdiarmid_equivalent_stress"] == pytest.approx(
        [s / 2 * (b + math.hypot(k, b)), s / k * math.hypot(k, b)], rel=1e-5
    )
    axial = s * math.hypot(math.cos(delta) ** 2, k / 2 * math.sin(2 * delta))
    torsion = s / k * math.hypot(math.cos(2 * delta), k * math.sin(2 * delta))
    assert found["carpinteri_spagnoli_equivalent_stress"] == pytest.approx([axial, torsion], rel=1e-5)


@pytest.mark.parametrize("group", range(15))
def test_general_cycles(reference, group):
    case = json.loads((reference / "general_cycles.json").read_text(encoding="utf-8"))["groups"][group]
    m, names = case["material"], list(case["nodes"][0]["equivalent_stress"])
    material = steel(m["s"], m["t"], m["s0"], m["t0"], tensile_strength=m["su"])
    load = History(values=np.array(case["path"]), counting="cycle")
    found = evaluate(load, [node["unit_stress"] for node in case["nodes"]], names, material)
    for name in names:
        expected = np.array([node["equivalent_stress"][name] for node in case["nodes"]])
        tolerance = 3e-3 if name in ("liu_zenner", "papadopoulos", "matake", "mcdiarmid_mssr") else 1e-3
        assert (
            np.abs(found[f"{name}_equivalent_stress"] - expected) <= tolerance * np.maximum(expected, m["s"])
        ).all(), name


@pytest.mark.parametrize("kind", KINDS)
def test_turning_the_model_changes_no_result(kind):
    random = np.random.default_rng(7)
    load, unit = random_case(kind, random, 12)
    rotation = random_rotations(random, 1)[0]
    before, after = evaluate(load, unit, INVARIANT), evaluate(load, turned(unit, rotation), INVARIANT)
    for name in INVARIANT:
        assert after[f"{name}_equivalent_stress"] == pytest.approx(
            before[f"{name}_equivalent_stress"], rel=1e-3, abs=0.02
        ), name


@pytest.mark.parametrize("name", ["mmp", "carpinteri_spagnoli"])
def test_named_axes_undo_the_turning(name):
    random = np.random.default_rng(8)
    load, unit = random_case("elliptic", random, 6)
    rotations = random_rotations(random, 6)
    before = evaluate(load, unit, name)
    after = evaluate(load, turned(unit, rotations[:, None]), name, frames=rotations.swapaxes(1, 2))
    assert after[f"{name}_equivalent_stress"] == pytest.approx(before[f"{name}_equivalent_stress"], rel=1e-5)


def test_mmp_reads_pure_shear_at_45_degrees_as_t():
    found = evaluate(harmonic(1), [[tensor(xy=100)], [tensor(xx=100, yy=-100)]], "mmp")
    assert found["mmp_equivalent_stress"] == pytest.approx([150, 100])


@pytest.mark.parametrize("phase", [0, 30, 60, 90])
def test_reversing_the_torque_changes_nothing(phase):
    unit = [[tensor(xx=200), tensor(xy=sign * 130)] for sign in (1, -1)]
    found = evaluate(harmonic([1, 1], mean=[0.3, 0], phase=[0, phase]), unit, MULTIAXIAL)
    for name in MULTIAXIAL:
        assert found[f"{name}_equivalent_stress"][0] == pytest.approx(
            found[f"{name}_equivalent_stress"][1], rel=1e-4
        ), name


def test_no_stress_does_no_damage():
    for load in (harmonic([1, 1], phase=[0, 90]), History(values=np.eye(3, 2), counting="cycle")):
        found = evaluate(load, np.zeros((1, 2, 6)), (*MULTIAXIAL, *UNIAXIAL))
        for name in (*MULTIAXIAL, *UNIAXIAL):
            assert found[f"{name}_equivalent_stress"] == pytest.approx(0, abs=1e-9), name
            assert found[f"{name}_life"] == np.inf and found[f"{name}_safety_factor"] > 1e9, name
            assert found[f"{name}_log_life"] == 15 and found[f"{name}_status"] == Status.BELOW_CURVE_RANGE


def test_a_material_outside_the_range_is_marked_and_still_evaluated():
    found = evaluate(harmonic(1), [[tensor(xx=200)]], ("crossland", "findley", "pcrn"), steel(330, 150, 500, 280))
    for name in ("crossland", "findley", "pcrn"):
        assert found[f"{name}_status"] == Status.OUTSIDE_CRITERION_RANGE
        assert np.isfinite(found[f"{name}_equivalent_stress"])


def test_unequal_slopes_leave_the_range_at_short_lives_only():
    found = evaluate(harmonic(1), [[tensor(xx=250)], [tensor(xx=600)]], "crossland", steel(slopes=(6, 12)))
    assert list(found["crossland_status"]) == [Status.EVALUATED, Status.OUTSIDE_CRITERION_RANGE]


def test_a_missing_curve_is_named_and_the_torsion_estimate_is_zenners():
    bare = Material(axial=Limit(strength=240), torsion=Limit(strength=160))
    with pytest.raises(InputError, match="'pcrn' needs 'axial_repeated'"):
        evaluate(harmonic(1), [[tensor(xx=1)]], "pcrn", bare)
    t0 = 4 * 160 / (1 + 2 * 240 / 380)
    three = Material(axial=bare.axial, torsion=bare.torsion, axial_repeated=Limit(strength=190))
    assert evaluate(harmonic(t0 / 2, t0 / 2), [[tensor(xy=1)]], "pcrn", three)[
        "pcrn_equivalent_stress"
    ] == pytest.approx(240)


@pytest.mark.parametrize("constants", [{"findlay": {"a": 1}}, {"findley": {"c": 1}}])
def test_misspelt_constants_are_refused(constants):
    with pytest.raises(InputError, match="findl"):
        evaluate(harmonic(1), [[tensor(xx=1)]], "findley", steel(constants=constants))


def test_the_command_lists_every_criterion(capsys):
    assert execute(["criteria", "--json"]) == 0
    rows = {row["name"]: row for row in json.loads(capsys.readouterr().out)}
    assert len(MULTIAXIAL) == 19 and set(rows) >= {*MULTIAXIAL, *UNIAXIAL}
    assert rows["mcdiarmid"]["needs"] == ["axial", "tensile_strength", "torsion"]
    assert all(row["source"] for row in rows.values())
    assert execute(["criteria"]) == 0
    assert "1 <= s/t <= 2" in capsys.readouterr().out
