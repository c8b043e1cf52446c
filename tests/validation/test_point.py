import csv
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.image import imread

from fepost.cli.app import execute
from fepost.errors import InputError
from fepost.model.tensors import COMPONENTS
from fepost.validation.point import point
from fepost.validation.validate import validate

STEEL = {
    "axial": {"amplitude": 240, "cycles": 2e6, "slope": 10},
    "torsion": {"amplitude": 160, "cycles": 2e6, "slope": 10},
}
ANGLE = np.linspace(0, 2 * np.pi, 720, endpoint=False)


def test_uniaxial_cases_lie_on_their_curves():
    result = point({"xx_amplitude": [300, 0, 0], "xy_amplitude": [0, 200, 0]}, STEEL, ["findley", "crossland"])
    for name in result.criteria:
        assert result[f"{name}_life"] == pytest.approx([2e6 * 0.8**10, 2e6 * 0.8**10, np.inf], rel=1e-3)
        assert result[f"{name}_fatigue_index"] == pytest.approx([1.25, 1.25, 0], rel=1e-4)


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_a_load_case_equals_its_own_sampled_history(seed):
    random = np.random.default_rng(seed)
    parts = {
        "amplitude": random.uniform(-100, 100, 6),
        "mean": random.uniform(-50, 50, 6),
        "phase": random.uniform(0, 360, 6),
        "frequency": np.array([2, 2, 2, 2, 2, 2 + 2 * (seed % 2)]),
    }
    case = {f"{xx}_{part}": values[n] for part, values in parts.items() for n, xx in enumerate(COMPONENTS)}
    wave = np.sin(ANGLE[:, None] * parts["frequency"] / 2 - np.radians(parts["phase"]))
    sampled = point(parts["mean"] + parts["amplitude"] * wave, STEEL, "findley", counting="cycle")
    assert point(case, STEEL, "findley")["findley_fatigue_index"] == pytest.approx(
        sampled["findley_fatigue_index"], rel=1e-3
    )


def test_a_history_of_many_cycles_is_counted_unless_it_is_said_to_be_one():
    history, life = {"xx": [300, -300] * 5}, 2e6 * 0.8**10
    assert point(history, STEEL, "crossland")["crossland_life"] == pytest.approx([life / 5], rel=1e-3)
    assert point(history, STEEL, "crossland", counting="cycle")["crossland_life"] == pytest.approx([life], rel=1e-3)


def test_one_turn_of_a_non_proportional_cycle_needs_no_counting():
    result = point({"xx": 150 * np.sqrt(3) * np.sin(ANGLE), "xy": 150 * np.cos(ANGLE)}, STEEL, "crossland")
    expected = 1.5 * 150 + (3 - 1.5 * np.sqrt(3)) * 50 * np.sqrt(3)
    assert result["crossland_equivalent_stress"] == pytest.approx([expected], rel=1e-4)


def test_residual_stress_acts_in_the_plane_xy_and_is_reported():
    result = point({"xx_amplitude": 240}, STEEL | {"residual_stress": -150}, "crossland")
    assert result["crossland_equivalent_stress"] == pytest.approx([240 - 100 * (3 - 1.5 * np.sqrt(3))])
    assert any("-150 MPa" in sentence for sentence in result.assumptions)


def test_strengths_in_the_rows_and_the_criteria_that_they_cannot_serve():
    result = point({"xy_amplitude": 100, "s": [240, 300], "t": [160, 200]})
    assert result["matake_fatigue_index"] == pytest.approx([100 / 160, 0.5], rel=1e-4)
    assert np.isnan(result["matake_life"]).all()
    assert "axial_repeated" in result.skipped["pcrn"] and "pcrn" not in result.criteria


def test_stresses_in_pascals_raise_a_warning():
    assert "far above" in point({"xx_amplitude": 2e8}, STEEL, "crossland").warnings[0]


@pytest.mark.parametrize(
    "stress, keys, mend",
    [
        (np.ones((10, 3)), {}, "samples x 6"),
        ({"xx": [0, np.nan, 1]}, {}, "row 2"),
        ({"xx": [100]}, {}, "xx_amplitude"),
        ({"xx": [100, 200], "case": ["a", "b"]}, {}, "does not belong"),
        ({"xx": [0, 1], "xy": [0, 1, 2]}, {}, "one length"),
        ({"xx_amplitude": 1}, {"material": None}, "names no material"),
        ({"xx_amplitude": 1}, {"criteria": "findly"}, "Did you mean 'findley'"),
        ({"xx_amplitude": 1}, {"criteria": "pcrn"}, "axial_repeated"),
        ({"xx_amplitude": 1}, {"design_live": 1}, "Did you mean 'design_life'"),
        ({"xx_amplitude": 1}, {"design_life": -1}, "design_life"),
        ({"xx_amplitude": 1}, {"counting": "rainflw"}, "rainflow"),
    ],
)
def test_bad_input_is_refused_with_its_mend(stress, keys, mend):
    with pytest.raises(InputError, match=mend):
        point(stress, **{"material": STEEL, "criteria": "crossland"} | keys)


def test_the_point_command(tmp_path, capsys):
    cases, out = tmp_path / "cas à 1.csv", tmp_path / "out.csv"
    cases.write_text("case;tau_a [MPa]\n=twist;98,1\nrest;0\n", encoding="utf-16")
    assert execute(["point", str(cases), "-m", "hard_steel", "-c", "findley", "--json", "--out", str(out)]) == 0
    twist = json.loads(capsys.readouterr().out)["cases"][0]["criteria"]["findley"]
    assert (twist["fatigue_index"], twist["life"]) == (pytest.approx(0.5, rel=1e-4), None)
    row = next(csv.DictReader(out.read_text(encoding="utf-8").splitlines()))
    assert (row["case"], float(row["findley_safety_factor"])) == ("'=twist", pytest.approx(2, rel=1e-4))
    assert execute(["point", str(cases), "-m", "hard_steel", "-c", "findley"]) == 0
    assert "0.500" in capsys.readouterr().out


def test_own_tests_are_judged_at_their_lives_without_the_runouts():
    life = 2e6 * 0.8**10
    tests = {"amplitude": [300, 300, 300], "cycles": [life * 4, life, 1e7], "runout": [False, False, True]}
    validation = validate(tests, STEEL, "crossland")
    lives, index = validation.life_error("crossland"), validation.index_error("crossland")
    assert (lives.count, lives.t_n, lives.t_rms) == pytest.approx((2, 2, 2 ** np.sqrt(2)), rel=1e-3)
    assert (index.minimum, index.maximum) == pytest.approx((0, 100 * (4**0.1 - 1)), abs=0.01)


def test_the_validate_command(tmp_path, capsys):
    assert execute(["validate", "margetin", "-c", "margetin", "--out", str(tmp_path), "--json"]) == 0
    content = json.loads(capsys.readouterr().out)
    assert (content["criteria"]["margetin"]["life_error"]["count"], len(content["tests"])) == (13, 14)
    assert [test["runout"] for test in content["tests"]] == [False] * 13 + [True]
    assert all(imread(tmp_path / name).std() > 0.05 for name in ("histograms.png", "lives.png"))
    assert execute(["validate", "limits", "-c", "findley", "--groups"]) == 0
    assert "cast_iron" in capsys.readouterr().out
    assert execute(["validate"]) == 0
    assert "fojtik" in capsys.readouterr().out
