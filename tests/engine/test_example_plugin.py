import math
import os
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost import extensions
from tests.engine.setups import evaluate, harmonic, tensor

EXAMPLE = Path(__file__).parents[2] / "plugins" / "example" / "fepost_pcr.py"


def test_pcr_from_its_file():
    extensions.load_plugin(EXAMPLE)
    try:
        unit = [[tensor(xx=240), tensor()], [tensor(xy=160), tensor()], [tensor(xx=150), tensor(xx=100)]]
        found = evaluate(harmonic([1, 0], mean=[0, 1]), unit, "pcr")["pcr_equivalent_stress"]
    finally:
        extensions.forget_files()
    a, b, angle = (9 / 6.25) ** 2, 8 * 240 * 2.25 * 1.75 / 6.25**2, np.linspace(0, math.pi / 2, 10_000)
    with_mean = np.sqrt(a * (75 * np.sin(2 * angle)) ** 2 + b * (150 + 160 / 380 * 100) * np.cos(angle) ** 2).max()
    assert found == pytest.approx([240, 240, with_mean], rel=1e-4)


def test_pcr_installed_runs_a_job(tmp_path):
    if "pcr" not in entry_points(group="fepost.criteria").names:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("install plugins/example for this test")
    (tmp_path / "stress.csv").write_text("node,sxx,syy,szz,sxy,syz,sxz\n1,0,0,0,1,0,0\n", encoding="utf-8")
    (tmp_path / "job.toml").write_text(
        'model.file = "stress.csv"\nchannel = [{ name = "torque", case = 1 }]\n'
        "load.harmonic.torque = { amplitude = 200 }\n"
        'analysis.criteria = ["pcr"]\n[material]\naxial = { amplitude = 240, cycles = 2e6, slope = 10 }\n'
        "torsion = { amplitude = 160, cycles = 2e6, slope = 12 }\n"
        "axial_repeated = { amplitude = 190, cycles = 2e6, slope = 10 }\n",
        encoding="utf-8",
    )
    subprocess.run([sys.executable, "-m", "fepost", "run", str(tmp_path / "job.toml")], check=True)
    assert fepost.open(tmp_path / "job_results")["pcr_life"] == pytest.approx(2e6 * 0.8**12, rel=2e-3)
