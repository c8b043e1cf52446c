"""A stored job and result of format version 1, which every later version must go on reading."""

from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.cli.app import execute
from tests.job import jobs

STORED = Path(__file__).with_name("format_1")
CYCLES = {"rig": [(20, 0.9)], "road": [(1, 1.0), (1, 0.8)], "spectrum": [(5, 1.1)], "start": []}


def damage(load, stress):
    return sum(count / jobs.life_at(level * stress) for count, level in CYCLES[load])


@pytest.mark.parametrize("stored", [True, False], ids=["result", "job"])
def test_both_give_the_life_of_miners_sum(stored):
    result = fepost.open(STORED / "result.h5") if stored else jobs.run(STORED / "job.toml", out=False)
    life = 1 / sum(damage(load, jobs.bar_stress()[8:]) for load in CYCLES)
    assert result["signed_von_mises_life"][8:] == pytest.approx(life, rel=1e-3)
    assert result["findley_service_life"][8:] == pytest.approx(0.5 * life, rel=2e-2)
    assert np.isnan(result["findley_life"][:8]).all()
    assert result["findley_status"][0] == fepost.Status.NOT_SELECTED
    spot = result.hotspots[0]
    assert (spot.node, spot.set, spot.position) == (120, "loaded", (4, 0, 1))
    shares = {load: damage(load, 310) * life[-1] for load in CYCLES}
    assert spot.load_shares == pytest.approx(shares, abs=1e-3)
    assert result.node(120).load_shares == pytest.approx(shares, abs=1e-3)


def test_the_stored_result_gives_a_report(tmp_path):
    (tmp_path / "result.h5").write_bytes((STORED / "result.h5").read_bytes())
    assert execute(["report", str(tmp_path)]) == 0
    assert "spectrum" in (tmp_path / "report.html").read_text(encoding="utf-8")
