"""Index errors that other authors printed, each within the tolerance of its table."""

import csv
import math

import numpy as np
import pytest

from fepost.validation.data_sets import locate
from fepost.validation.point import point
from fepost.validation.validate import validate
from tests.validation.published import columns, errors, evaluate, limits, printed, table


def with_sines_estimate(material):
    """The table weights the mean by sqrt3 s/Rm, which is Sines's criterion with this repeated strength."""
    s, t = material["f_1"], material["t_1"]
    return limits(material | {"f_0": 6 * t / (math.sqrt(3) * (1 + s / material["Rm"]))})


def with_weight_exponent(material):
    return limits(material) | {"constants": {"carpinteri_spagnoli": {"m_sigma": material["m_sigma"]}}}


@pytest.mark.parametrize(
    "name, column, criterion, material",
    [
        ("papadopoulos1997", "crossland", "crossland", limits),
        ("papadopoulos1997", "papadopoulos", "papadopoulos", limits),
        ("papadopoulos1997", "sines", "sines", with_sines_estimate),
        ("papadopoulos1997", "matake", "matake", limits),
        ("papadopoulos1997", "mcdiarmid", "mcdiarmid_mssr", limits),
        ("papadopoulos1999", "papadopoulos", "papadopoulos", limits),
        ("vu2010", "crossland", "crossland", limits),
        ("vu2010", "papadopoulos", "papadopoulos", limits),
        ("vu2010", "dang_van", "dang_van", limits),
        ("carpinteri2001", "findley", "findley", limits),
    ],
)
def test_index_errors(reference, name, column, criterion, material):
    published = table(reference, name)
    expected = printed(published["cases"], column)
    assert len(expected) >= 5
    ours = errors(evaluate(published["cases"], criterion, material=material), expected)
    assert ours == pytest.approx(expected, abs=published["tolerance_points"])


def test_mmp_on_the_worse_of_both_surfaces(reference):
    published = table(reference, "papuga_fojtik2017")
    outer, inner = (evaluate(published["cases"], "mmp", load=load) for load in ("load", "load_inner_surface"))
    expected = printed(published["cases"], "mmp")
    ours = errors({name: max(outer[name], inner[name]) for name in outer}, expected)
    assert ours == pytest.approx(expected, abs=published["tolerance_points"])


def test_the_hull_in_the_criterion_of_goncalves(reference):
    """Their criterion is not Mamiya's, but it takes the same hull: ours, with kappa = 0, goes into their formula."""
    published = table(reference, "goncalves2005")
    hull_alone = {"constants": {"prismatic_hull": {"kappa": 0}}}
    stresses = evaluate(published["cases"], "prismatic_hull", "equivalent_stress", lambda m: limits(m) | hull_alone)
    indices = {}
    for case in published["cases"]:
        s, t = case["material"]["f_1"], case["material"]["t_1"]
        normal, shear = (case["load"][xx]["mean"] + case["load"][xx]["amplitude"] for xx in ("xx", "xy"))
        principal = normal / 2 + math.hypot(normal / 2, shear)
        hull = stresses[case["id"]] * t / s
        indices[case["id"]] = (hull * (s - t) + (t - s / math.sqrt(3)) * principal) / (s * t * (1 - 1 / math.sqrt(3)))
    expected = printed(published["cases"], "prismatic_hull")
    assert errors(indices, expected) == pytest.approx(expected, abs=published["tolerance_points"])


def test_carpinteris_index_errors(reference):
    published = table(reference, "carpinteri2001")
    expected = printed(published["cases"], "carpinteri_spagnoli")
    ours = errors(evaluate(published["cases"], "carpinteri_spagnoli", material=with_weight_exponent), expected)

    def hard_10(mean_direction):
        angle = math.radians(mean_direction - 67.5 * (1 - (196.2 / 313.9) ** 2))
        normal = math.hypot(308 * math.cos(angle) ** 2, 63.9 * math.sin(2 * angle))
        shear = math.hypot(308 / 2 * math.sin(2 * angle), 63.9 * math.cos(2 * angle))
        return 100 * (math.hypot(normal / 313.9, shear / 196.2) - 1)

    # This row's index follows its direction, which is printed as 0 and is 3.5 degrees by the paper's own average.
    assert (expected.pop("hard-10"), ours.pop("hard-10")) == pytest.approx((hard_10(0), hard_10(3.5)), abs=0.2)
    assert ours == pytest.approx(expected, abs=published["tolerance_points"])


def test_carpinteris_mean_principal_directions(reference):
    cases = table(reference, "carpinteri2001")["cases"]
    # With t = s the critical plane is normal to the mean direction, which does not depend on t.
    normals = evaluate(
        cases, "carpinteri_spagnoli", "plane_normal", lambda m: with_weight_exponent(m | {"t_1": m["f_1"]})
    )
    angles = {name: math.degrees(math.atan2(abs(y), abs(x))) for name, (x, y, _) in normals.items()}
    expected = {case["id"]: case["eta_deg"] for case in cases}
    # Two rows are printed as 0, which an average of angles that are never negative cannot be.
    assert (angles["hard-10"], angles["cast-6"]) == pytest.approx((3.5, 2.3), abs=0.1)
    del angles["hard-10"], angles["cast-6"], expected["hard-10"], expected["cast-6"]
    assert angles == pytest.approx(expected, abs=1.5)


def test_morrow(reference):
    (case,) = table(reference, "mean_stress")["cases"]
    given = case["material"]
    material = {
        "axial": {"model": "basquin", "sigma_f": given["sigma_f"], "b": given["b"]},
        "fracture_strength": given["true_fracture_stress"],
    }
    result = point(
        columns([case["load"]]), material, "signed_von_mises, max_principal, normal_plane", mean_stress="morrow"
    )
    for name in result.criteria:
        ours = {"equivalent_amplitude": result[f"{name}_equivalent_stress"][0], "cycles": result[f"{name}_life"][0]}
        assert ours == pytest.approx(case["expected"], rel=case["relative_tolerance"])


@pytest.mark.parametrize("criterion", ["crossland", "papadopoulos"])
def test_code_aster_szlz107a(reference, criterion):
    case = table(reference, "code_aster")["cases"][0]
    index = point(case["history"], limits(case["material"]), criterion, counting="cycle")[f"{criterion}_fatigue_index"]
    margin = case["material"]["t_1"] * (index[0] - 1)
    assert margin == pytest.approx(case["expected"][criterion], rel=case["relative_tolerance"])


@pytest.mark.parametrize("criterion", ["matake", "dang_van"])
def test_code_aster_sslv135a(reference, criterion):
    published = table(reference, "code_aster")
    case, curve = published["cases"][1], published["sn_curve"]
    material = {
        "axial": {"model": "table", "points": list(zip(curve["cycles"], curve["amplitude"], strict=True))},
        "estimate": {"torsion": "von_mises"},
        "constants": {criterion: {"a": 1.5, "b": 1.5}},
    }
    result = point(case["history"], material, criterion, design_life=1)
    expected = [case["expected"][criterion][key] for key in ("equivalent_stress", "cycles", "damage")]
    ours = [result[f"{criterion}_{key}"][0] for key in ("equivalent_stress", "life", "damage")]
    assert ours == pytest.approx(expected, rel=case["relative_tolerance"])
    alignment = np.abs(np.array(case["expected"]["normals"]) @ result[f"{criterion}_plane_normal"][0])
    assert alignment.max() == pytest.approx(1, rel=case["relative_tolerance"])


@pytest.mark.parametrize(
    "name, label, criterion",
    [
        ("papadopoulos1997", "P97", "papadopoulos"),
        ("papadopoulos1999", "P99", "papadopoulos"),
        ("vu2010", "V10", "papadopoulos"),
        ("carpinteri2001", "C01", "findley"),
    ],
)
def test_the_shipped_limit_tests_are_the_published_ones(reference, name, label, criterion):
    published = table(reference, name)
    predicted = validate("limits", criteria=criterion).predicted
    indices = dict(zip(predicted.cases, predicted[f"{criterion}_fatigue_index"], strict=True))
    expected = {f"{label} {case}": error for case, error in printed(published["cases"], criterion).items()}
    shipped = [case for case in indices if case.startswith(label)]
    assert len(shipped) >= 5
    assert errors(indices, shipped) == pytest.approx(
        {c: expected[c] for c in shipped}, abs=published["tolerance_points"]
    )


def test_fojtiks_cases_with_strengths_in_the_rows_give_what_the_shipped_set_gives(reference):
    path = reference / "fojtik_cases.csv"
    with locate("fojtik")[0].open(encoding="utf-8") as file:
        counted = np.array([row["exclude"] == "0" for row in csv.DictReader(file)])
    error = 100 * (point(path, criteria="pcrn")["pcrn_fatigue_index"][counted] - 1)
    assert (error.size, error.mean(), error.std(ddof=1)) == pytest.approx((224, 3.1, 5.7), abs=0.05)
