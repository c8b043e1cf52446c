import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from fepost.errors import InputError
from fepost.materials.fitting import fit_curve, fit_mamiya


def specimens(seed, count, stop=np.inf, deviation=0.2):
    """Lives about N = 2e6 (240 / S)^10, with the rig stopped at `stop` cycles."""
    random = np.random.default_rng(seed)
    stress = random.uniform(220, 340, count)
    life = 2e6 * (240 / stress) ** 10 * 10 ** random.normal(0, deviation, count)
    return stress, np.minimum(life, stop), life >= stop


def test_without_runouts_it_is_the_textbook_regression():
    stress, life, runout = specimens(1, 12)
    x, y = np.log10(stress), np.log10(life)
    line = stats.linregress(x, y)
    deviation = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / 10)
    fit = fit_curve(stress, life, runout)
    assert (fit.curve().slope, fit.regression.r_squared) == pytest.approx((-line.slope, line.rvalue**2))
    assert fit.regression.deviation == pytest.approx(deviation)

    lower, upper = fit.prediction_band(0.95)
    at = np.log10(lower[:, 1])
    half = 2.228139 * deviation * np.sqrt(1 + 1 / 12 + (at - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
    assert np.log10(lower[:, 0]) == pytest.approx(line.intercept + line.slope * at - half)
    assert np.log10(upper[:, 0]) == pytest.approx(line.intercept + line.slope * at + half)


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_with_runouts_it_is_the_maximum_of_the_likelihood(seed):
    stress, life, runout = specimens(seed, 20, stop=1.5e6)
    x, y = np.log10(stress / 280), np.log10(life)

    def unlikelihood(trial):
        law = (trial[0] - trial[1] * x, np.exp(trial[2]))
        return -np.where(runout, stats.norm.logsf(y, *law), stats.norm.logpdf(y, *law)).sum()

    fit = fit_curve(stress, life, runout).regression
    deviation = fit.deviation * np.sqrt(fit.degrees_of_freedom / fit.failures)
    found = [fit.parameters[0] - fit.parameters[1] * np.log10(280), fit.parameters[1], np.log(deviation)]
    assert unlikelihood(found) <= optimize.minimize(unlikelihood, [5.6, 10, -1.6]).fun + 1e-7


def test_censoring_removes_the_bias_of_dropping_runouts_or_counting_them_as_failures():
    stress, life, runout = specimens(2, 3000, stop=1e6)
    none = np.zeros_like(runout)
    fit = fit_curve(stress, life, runout)
    assert (fit.curve().slope, fit.regression.deviation) == pytest.approx((10, 0.2), rel=0.03)
    assert fit_curve(stress, life, none).curve().slope < 9
    assert fit_curve(stress[~runout], life[~runout], none[~runout]).curve().slope < 9


def test_the_prediction_interval_holds_its_share_of_new_tests_despite_runouts():
    shares = []
    for seed in range(60):
        (lower,), (upper,) = fit_curve(*specimens(seed, 16, stop=1.5e6)).regression.prediction_interval(
            np.log10([240.0]), 0.9
        )
        shares.append(np.diff(stats.norm.cdf([lower, upper], np.log10(2e6), 0.2)))
    assert np.mean(shares) == pytest.approx(0.9, abs=0.035)


@pytest.mark.parametrize("model", ["power", "basquin"])
def test_the_survival_curve_is_outlived_by_its_share(model):
    stress, life, runout = specimens(3, 5000)
    curve = fit_curve(stress, life, runout, model).curve(survival=0.9).build()
    assert np.mean(stress > curve.amplitude(life)) == pytest.approx(0.9, abs=0.01)


def test_a_confidence_gives_the_tolerance_limit():
    fit = fit_curve(*specimens(4, 12)).regression
    factor = fit.shift(0.9, 0.95) / fit.deviation
    random = np.random.default_rng(0)
    limits = random.normal(0, 12**-0.5, 100_000) - factor * np.sqrt(random.chisquare(10, 100_000) / 10)
    assert np.mean(limits < stats.norm.ppf(0.1)) == pytest.approx(0.95, abs=0.003)


def test_the_curved_models_return_their_own_parameters():
    life = np.geomspace(1e2, 1e7, 12)
    kohout = fit_curve(1500 * (6e5 * (life + 800) / (life + 6e5)) ** -0.14, life, life < 0, "kohout_vechet").curve()
    assert (kohout.a, kohout.beta, kohout.B, kohout.C) == pytest.approx((1500, -0.14, 800, 6e5), rel=1e-4)
    stress = 520.5 - 210.2 * np.sin(np.pi / 2 * (np.log(4 * life) / np.log(4e7)) ** 2.001)
    ff = fit_curve(stress, life, life > 9e6, "ff").curve()
    assert (ff.sigma_0, ff.sigma_c, ff.a2) == pytest.approx((520.5, 310.3, 2.001), rel=1e-4)


def test_mamiyas_constants_are_found_from_exact_lives():
    shear = np.array([150, 180, 210, 200, 240, 280.0])
    hydrostatic = shear / np.sqrt(3) * [1, 1, 1, 0, 0, 0]
    life = (np.sqrt(shear**2 + 1.2 * hydrostatic**2) / 700) ** -10
    fit = fit_mamiya(shear, hydrostatic, life, life < 0)
    assert fit.constants() == pytest.approx({"kappa": 1.2, "alpha": 700, "beta": -0.1})


@pytest.mark.parametrize(
    "stress, life, mend",
    [([300, 250], [1e5, 1e6], "needs 3"), ([300] * 3, [1e5, 2e5, 3e5], "one stress"), ([1, 2, 3], [1, 2, 4], "fall")],
)
def test_tests_that_give_no_curve_are_refused(stress, life, mend):
    with pytest.raises(InputError, match=mend):
        fit_curve(np.array(stress, float), np.array(life, float), np.zeros(len(life), bool))
