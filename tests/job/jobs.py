"""Small jobs whose answers follow from the S-N curve alone."""

import json
import subprocess
import sys
import warnings

import numpy as np

import fepost
from fepost.results.vtu import write_vtu

STEEL = {
    "tensile_strength": 900,
    "axial": {"amplitude": 240, "cycles": 2e6, "slope": 10, "beyond_knee": "extend"},
    "torsion": {"amplitude": 160, "cycles": 2e6, "slope": 10, "beyond_knee": "extend"},
}
HEXAHEDRON = 12

JOB_TEXT = """\
[model]
file = "bar.vtu"

[[channel]]
name = "pull"
case = "pull"
unit_load = 100.0

[material]
tensile_strength = 900
axial = { amplitude = 240, cycles = 2e6, slope = 10, beyond_knee = "extend" }
torsion = { amplitude = 160, cycles = 2e6, slope = 10, beyond_knee = "extend" }

[[load]]
harmonic.pull = { amplitude = 100 }

[analysis]
criteria = ["crossland"]
"""


def life_at(amplitude):
    return 2e6 * (240 / np.asarray(amplitude, float)) ** 10


def tensors(values, component=0):
    stress = np.zeros((len(values), 6))
    stress[:, component] = values
    return stress


def bar(bricks=4):
    """The points and the bricks of a bar along x, with four nodes at each whole x."""
    section = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], float)
    points = np.column_stack([np.repeat(np.arange(bricks + 1.0), 4), np.tile(section, (bricks + 1, 1))])
    return points, 4 * np.arange(bricks)[:, None] + np.arange(8)


def bar_stress():
    """From 200 MPa at x = 0 to 300 MPa at x = 4, and 310 MPa at the last node."""
    return np.append(np.repeat([200.0, 225, 250, 275, 300], 4)[:-1], 310)


def bar_model(**keys):
    points, bricks = bar()
    cases = {"pull": tensors(bar_stress()), "twist": tensors(np.full(20, 50.0), 3)}
    return fepost.Model.from_arrays(cases, points, cells={HEXAHEDRON: bricks}, **keys)


def write_model(path, model):
    write_vtu(path, model.mesh, {case.name: model.stress(case.name) for case in model.cases})
    return path


def write_job(folder, text=JOB_TEXT):
    folder.mkdir(parents=True, exist_ok=True)
    write_model(folder / "bar.vtu", bar_model(node_ids=np.arange(101, 121)))
    (folder / "job.toml").write_text(text, encoding="utf-8")
    return folder / "job.toml"


def job(**tables):
    defaults = {
        "model": bar_model(),
        "channel": [{"name": "pull", "case": 1}],
        "material": STEEL,
        "load": {"harmonic": {"pull": {"amplitude": 1}}},
        "analysis": {"criteria": ["crossland"]},
    }
    return fepost.Job(**{name: table for name, table in (defaults | tables).items() if table is not None})


def run(job, *arguments, **keys):
    """The warnings are on the result, where the tests look at them."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return fepost.run(job, *arguments, **keys)


def said(sentences, *words):
    return any(all(word in sentence for word in words) for sentence in sentences)


def assert_same_fields(first, second):
    assert list(first.fields) == list(second.fields)
    for name in first.fields:
        np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def strict_json(text):
    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def program(*arguments, **keys):
    """The program in a process of its own."""
    command = [sys.executable, "-m", "fepost", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **keys)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def write_large_job(folder, criterion="crossland", count=4000):
    """Random 3D stresses under two phase-shifted channels: enough nodes for many chunks."""
    random = np.random.default_rng(7)
    cases = {name: random.normal(0, 90, (count, 6)) for name in ("pull", "twist")}
    write_model(folder / "bar.vtu", fepost.Model.from_arrays(cases, random.random((count, 3))))
    text = JOB_TEXT.replace("[material]", '[[channel]]\nname = "twist"\n\n[material]').replace("crossland", criterion)
    (folder / "job.toml").write_text(
        text.replace("[[load]]", "[[load]]\nharmonic.twist = { amplitude = 1, phase = 60 }")
    )
    return folder / "job.toml"


PLUGIN = """\
from fepost import PlaneCriterion


def formula(Ca, a):
    return a * Ca


CRITERIA = [PlaneCriterion(name="Tresca", formula=formula, calibrate=lambda strengths: {"a": 2.0})]
"""
