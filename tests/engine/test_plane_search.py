"""The plane searches, and the measures of a shear path, against slow independent ones."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize

from fepost.errors import InputError
from fepost.loads.load import History
from tests.engine import textbook
from tests.engine.misses import misses
from tests.engine.setups import KINDS, KNEE, evaluate, harmonic, random_case, sample, steel, tensor


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_no_search_falls_below_a_dense_one(kind, seed):
    for (name, figure), errors in misses(kind, seed, 25).items():
        assert errors.max() < 1e-3, (name, figure)
        if name != "matake":  # the dense search does not walk along a cone of ties
            assert errors.min() > -3e-3, (name, figure)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("asynchronous", 17), ("polygonal", 44), ("polygonal", 95), ("degenerate", 27), ("degenerate", 64)],
)
def test_narrow_peaks_and_near_cones_are_found(kind, seed):
    assert [key for key, errors in misses(kind, seed, 100).items() if errors.max() > 1e-3] == []


@pytest.mark.parametrize("kind", KINDS[:-1])
@pytest.mark.parametrize("name", ["findley", "pcrn", "matake"])
def test_the_reported_plane_has_the_reported_stress(kind, name):
    load, unit = random_case(kind, np.random.default_rng(4), 10)
    found, hmax = evaluate(load, unit, name), textbook.instants(load, unit)[2]
    formula = textbook.parameters(name, *textbook.steel_at(KNEE))
    for site, plane in enumerate(textbook.on_planes(load, unit, found[f"{name}_plane_normal"])):
        assert textbook.formula(*formula, *plane, hmax[site]) == pytest.approx(
            found[f"{name}_equivalent_stress"][site], rel=1e-4
        )


def test_matake_takes_the_largest_normal_stress_on_a_cone_of_ties():
    # All planes at 45 degrees to x tie. The static shear adds 100 to Nmax on the one between x and y.
    found = evaluate(harmonic([1, 0], mean=[0, 1]), [[tensor(xx=200), tensor(xy=100)]], "matake")
    assert found["matake_equivalent_stress"] == pytest.approx(1.5 * 100 + 0.5 * (100 + 100), rel=1e-5)


@pytest.mark.parametrize(("shear", "ca", "nmax"), [(96, 100, math.hypot(100, 96)), (100, 100, 200), (104, 104, 200)])
def test_matake_near_the_tie_of_a_90_degree_load(shear, ca, nmax):
    found = evaluate(harmonic([1, 1], phase=[0, 90]), [[tensor(xx=200), tensor(xy=shear)]], "matake")
    assert found["matake_equivalent_stress"] == pytest.approx(1.5 * ca + 0.5 * nmax, rel=1e-4)


def chord(path):
    return max(math.dist(a, b) for a, b in itertools.combinations(path, 2)) / 2


def rectangle(path):
    angles = np.linspace(0, np.pi / 2, 4000)
    sides = [np.ptp(path @ [np.cos(each), np.sin(each)], axis=0) for each in (angles, angles + np.pi / 2)]
    return np.hypot(*sides).max() / 2


def ellipse(path):
    """Over the centre and a symmetric root of the ellipse's matrix."""
    size = np.abs(path).max()

    def room(v):
        return 1 - (((path / size - v[:2]) @ np.linalg.inv([[v[2], v[3]], [v[3], v[4]]])) ** 2).sum(axis=1)

    def square(v):
        return v[2] ** 2 + 2 * v[3] ** 2 + v[4] ** 2

    starts = np.random.default_rng(0).normal([0, 0, 2, 0, 2], 0.2, (10, 5))  # from one, SLSQP may stop short
    ends = [minimize(square, start, constraints={"type": "ineq", "fun": room}, tol=1e-12).x for start in starts]
    return size * math.sqrt(min(square(end) for end in ends if room(end).min() > -1e-8))


def circle(path):
    return textbook.smallest_circle(*np.ascontiguousarray(path.T))[0]


MEASURES = {
    "smallest_circle": circle,
    "longest_chord": chord,
    "rectangular_hull": rectangle,
    "smallest_ellipse": ellipse,
}


@pytest.mark.parametrize("measure", MEASURES)
def test_shear_measures_on_random_paths(measure):
    # With shear on the plane z alone, that plane sees the whole path, and no plane sees more.
    unit, random = [[tensor(xz=100), tensor(yz=100)]], np.random.default_rng(5)
    paths = [random.normal(size=(count, 2)) for count in (3, 4, 7, 30)]
    for path in [*paths, np.array([[1.0, 0.5], [-1, 0.5], [-1, -0.5], [1, -0.5]])]:
        found = evaluate(History(values=path, counting="cycle"), unit, "dang_van", shear_amplitude=measure)
        assert found["dang_van_equivalent_stress"] == pytest.approx(150 * MEASURES[measure](path), rel=3e-4)


@pytest.mark.parametrize("measure", MEASURES)
def test_shear_measures_of_an_ellipse(measure):
    expected = 100 if measure in ("smallest_circle", "longest_chord") else math.hypot(100, 60)
    found = evaluate(
        harmonic([1, 1], phase=[0, 90]),
        [[tensor(xz=100), tensor(yz=60)]],
        ("dang_van", "matake"),
        shear_amplitude=measure,
    )
    assert found["dang_van_equivalent_stress"] == pytest.approx(1.5 * expected, rel=1e-5)
    assert found["matake_equivalent_stress"] == pytest.approx(1.5 * expected, rel=1e-4)


def test_the_largest_prism_is_no_smaller_than_any_box_tried_at_random():
    random = np.random.default_rng(6)
    load, unit = History(values=random.normal(size=(9, 4)), counting="cycle"), random.normal(size=(3, 4, 6)) * 50
    material = steel(constants={"prismatic_hull": {"kappa": 0.0}})
    found = evaluate(load, unit, "prismatic_hull", material)["prismatic_hull_equivalent_stress"] / 1.5
    for site, stress in enumerate(load.values @ unit):
        xx, yy, zz, *shears = stress.T
        path = np.column_stack([(xx - yy) / 2, (xx + yy - 2 * zz) / math.sqrt(12), *shears])
        boxes, best = np.linalg.qr(random.normal(size=(60, 5, 5)))[0], np.zeros(60)
        for step in np.geomspace(0.5, 0.002, 1500):
            tried = np.linalg.qr(boxes + step * random.normal(size=boxes.shape))[0]
            sizes = np.linalg.norm(np.ptp(path @ tried, axis=1), axis=1) / 2
            boxes[sizes > best], best = tried[sizes > best], np.maximum(sizes, best)
        assert found[site] == pytest.approx(best.max(), rel=1e-3)


def test_an_asynchronous_harmonic_load_equals_its_fine_samples():
    load = harmonic([1, 1, 1], mean=[0.2, 0, 0], phase=[0, 40, 100], frequency=[1, 1.5, 3])
    unit = np.random.default_rng(9).normal(size=(4, 3, 6)) * 50
    sampled = History(values=sample(load, 1500, periods=2), counting="cycle")
    names = ("findley", "pcrn", "crossland")
    ours, fine = evaluate(load, unit, names), evaluate(sampled, unit, names)
    for name in names:
        assert ours[f"{name}_equivalent_stress"] == pytest.approx(fine[f"{name}_equivalent_stress"], rel=3e-4)


def test_frequencies_without_a_common_period_are_refused():
    with pytest.raises(InputError, match="no common period"):
        evaluate(harmonic([1, 1], frequency=[1, 1.0037]), np.ones((1, 2, 6)), "findley")
