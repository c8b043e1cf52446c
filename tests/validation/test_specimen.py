"""Fojtik's combined cases on the sample specimen's FE model, against the same cases at a point."""

import math
from pathlib import Path

import pytest

import fepost

SPECIMEN = Path(__file__).parents[2] / "sample_models" / "specimen" / "specimen.vtu"
AREA = math.pi / 4 * (20**2 - 18**2)
SECTION_MODULUS = math.pi / 32 * (20**4 - 18**4) / 20
CRITERIA = ["pcrn", "findley", "crossland"]
UNIT_LOADS = {"tension": 1000, "bending": 10_000, "torsion": 10_000, "pressure": 1}  # N, N mm and MPa

CASES = {
    "FF044": (
        "csn_41_1523_bending",
        {"xx_amplitude": 225.24, "xy_amplitude": 151.03},
        {
            "bending": {"amplitude": 225.24 * SECTION_MODULUS},
            "torsion": {"amplitude": 151.03 * 2 * SECTION_MODULUS},
        },
    ),
    "FF062": (  # the inner surface, by Lame's formula
        "csn_41_1523_thin_wall",
        {"xx_amplitude": 278.81, "yy_mean": 20 * (20**2 + 18**2) / (20**2 - 18**2), "zz_mean": -20},
        {"tension": {"amplitude": 278.81 * AREA}, "pressure": {"amplitude": 0, "mean": 20}},
    ),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", CASES)
def test_the_gauge_agrees_with_the_point(case):
    material, stresses, loads = CASES[case]
    job = fepost.Job(
        model={"file": SPECIMEN, "nodes": ["gauge"]},
        channel=[{"name": name, "case": name, "unit_load": UNIT_LOADS[name]} for name in loads],
        material=material,
        load={"harmonic": loads},
        analysis={"criteria": CRITERIA, "design_life": 1e5},
    )
    model, at_point = fepost.run(job), fepost.point(stresses, material, CRITERIA, design_life=1e5)
    for criterion in CRITERIA:
        worst = model.worst(criterion)
        assert model[f"{criterion}_fatigue_index"][worst] == pytest.approx(
            at_point[f"{criterion}_fatigue_index"], rel=0.005
        )
        # These curves fall by 0.5 % in stress over about 10 % in life.
        assert model[f"{criterion}_life"][worst] == pytest.approx(at_point[f"{criterion}_life"], rel=0.1)
