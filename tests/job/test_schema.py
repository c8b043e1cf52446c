import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fepost
from fepost.cli.app import execute
from tests.job import jobs

MISTAKES = [
    ("unit_load =", "unitload =", ["[[channel]] 1 ('pull')", "unknown key 'unitload'", "Did you mean 'unit_load'"]),
    ("[analysis]", "[analyses]", ["Did you mean 'analysis'"]),
    ('criteria = ["crossland"]', "", ["[analysis], criteria", "missing"]),
    ('["crossland"]', '["crosland"]', ["no criterion 'crosland'", "Did you mean 'crossland'"]),
    ('["crossland"]', '["crossland"]\nmean_stress = "goodmann"', ["mean_stress", "Did you mean 'goodman'"]),
    ('["crossland"]', '["crossland"]\nnodes = "surface"', ["'nodes' is a key of [model]"]),
    ('["crossland"]', '["crossland"]\ndesign_life = 0', ["design_life", "greater than 0"]),
    ('["crossland"]', '["crossland"]\ndesign_life = 1,5e6', ["line 19", "decimal point"]),
    ('["crossland"]', "[crossland]", ["line 18", "in quotes"]),
    ('"bar.vtu"', "“bar.vtu”", ["line 2", "curly quotes"]),
    ('"bar.vtu"', '"baar.vtu"', ["baar.vtu does not exist", "Did you mean 'bar.vtu'"]),
    ('"bar.vtu"', '"bar.vtu"\nstress_unit = "bar"', ["no stress unit", "MPa"]),
    ('"bar.vtu"', '"bar.vtu"\nnodes = ["fillet"]', ["[model] nodes", "no set 'fillet'"]),
    ('case = "pull"', 'case = "pul"', ["Channel 'pull'", "Did you mean 'pull'"]),
    ('case = "pull"', "case = 3", ["no case 3", "1 to 2"]),
    ('case = "pull"', "case = 0", ["starts at 1"]),
    ("unit_load = 100.0", "unit_load = 0", ["unit_load", "not be zero"]),
    ("unit_load = 100.0", 'unit_load = "100 N"', ["should be a number"]),
    ("[material]", '[[channel]]\nname = "twist"\ncase = 2\n[material]', ["Channel 'twist' has no load"]),
    ("[material]", '[[channel]]\nname = "Pull"\ncase = 2\n[material]', ["two [[channel]] tables"]),
    ("harmonic.pull", "harmonic.pul", ["no channel 'pul'", "Did you mean 'pull'"]),
    ("{ amplitude = 100 }", "{ amplitude = nan }", ["harmonic.pull.amplitude", "finite"]),
    ("{ amplitude = 100 }", "100", ["should be a table", "amplitude"]),
    ("{ amplitude = 100 }", "{ amplitude = 100 }\ngate = 0.1", ["`gate` has no meaning beside `harmonic`"]),
    ("{ amplitude = 100 }", '{ amplitude = 100 }\nfile = "a.csv"', ["cannot share a load", "constant."]),
    ("harmonic.pull = { amplitude = 100 }", "history.pull = [1, nan, 2]", ["sample 2 is nan"]),
    ("harmonic.pull = { amplitude = 100 }", 'file = "road.csv"', ["Load 'road'", "road.csv"]),
    ("torsion = {", "# torsion = {", ["torsion"]),
    ("[model]", "format_version = 2\n[model]", ["newer fepost"]),
]


@pytest.mark.parametrize(("old", "new", "words"), MISTAKES, ids=[words[-1] for *_, words in MISTAKES])
def test_a_mistake_gets_its_place_and_its_mend(tmp_path, capsys, old, new, words):
    assert old in jobs.JOB_TEXT
    status = execute(["run", str(jobs.write_job(tmp_path, jobs.JOB_TEXT.replace(old, new)))])
    out, err = capsys.readouterr()
    assert (status, out) == (2, "")
    assert jobs.said([err], *words), err
    assert not (tmp_path / "job_results").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "path", ['"résultats\\new\\bar.vtu"', '"résultats\\\\new\\\\bar.vtu"', "'.\\résultats\\new\\bar.vtu'"]
)
def test_a_job_saved_on_windows(tmp_path, encoding, path):
    jobs.write_job(tmp_path / "my job" / "résultats" / "new")
    file = tmp_path / "my job" / "job.toml"
    file.write_bytes(jobs.JOB_TEXT.replace('"bar.vtu"', path).replace("\n", "\r\n").encode(encoding))
    assert jobs.run(file, out=False)["crossland_life"] == pytest.approx(jobs.life_at(jobs.bar_stress()), rel=1e-4)


def test_a_result_file_in_place_of_the_job_points_to_init(tmp_path):
    jobs.write_job(tmp_path)
    with pytest.raises(fepost.InputError, match="fepost init bar.vtu"):
        fepost.run(tmp_path / "bar.vtu")


def test_a_job_cannot_name_a_plugin(tmp_path):
    (tmp_path / "code.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    for old, new in (("[model]", 'plugin = "code.py"\n[model]'), ('"crossland"', '"code.py"'), ("bar.vtu", "code.py")):
        with pytest.raises(fepost.InputError):
            fepost.run(jobs.write_job(tmp_path, jobs.JOB_TEXT.replace(old, new)))
    assert not (tmp_path / "ran").exists()


def test_numpy_numbers_and_paths_are_plain_values(tmp_path):
    job = jobs.job(
        model={"file": tmp_path / "a.vtu"}, channel={"name": "pull", "case": np.int64(2), "unit_load": np.float32(4)}
    )
    assert (job.model.file, job.channel[0].case, job.channel[0].unit_load) == (str(tmp_path / "a.vtu"), 2, 4.0)


@given(st.data())
def test_any_edit_of_a_job_file_is_a_job_or_an_input_error(tmp_path_factory, data):
    start = data.draw(st.integers(0, len(jobs.JOB_TEXT)))
    typed = data.draw(
        st.sampled_from(["", "[", "]", '"', "\\", "=", "true", "[]", "{}", "1e999", "\n", "-1", "\0", "é"])
    )
    file = tmp_path_factory.getbasetemp() / "edited.toml"
    file.write_text(jobs.JOB_TEXT[:start] + typed + jobs.JOB_TEXT[start + data.draw(st.integers(0, 9)) :], "utf-8")
    try:
        assert fepost.Job.from_file(file).analysis.criteria
    except fepost.InputError as error:
        assert "edited.toml" in str(error)
