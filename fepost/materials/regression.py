"""Regression with normal errors in which some responses are known only to exceed their value (run-outs)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from fepost.arrays import Bools, Floats

Mean = Callable[[Floats, Floats], Floats]  # (parameters, x) -> expected y
Bounds = tuple[ArrayLike, ArrayLike]

_LOG_DEVIATIONS = (math.log(1e-6), math.log(10.0))  # searched; the responses are decimal logarithms


@dataclass(frozen=True, eq=False)
class Regression:
    mean: Mean
    parameters: Floats
    covariance: Floats
    deviation: float
    failures: int
    r_squared: float  # of the failures alone: a run-out has no residual
    is_at_bound: bool  # the data do not determine one of the parameters

    @property
    def degrees_of_freedom(self) -> int:
        return self.failures - len(self.parameters)

    def prediction_interval(self, x: Floats, level: float) -> tuple[Floats, Floats]:
        """Where one more test at `x` falls with probability `level`: the scatter and the curve's own uncertainty."""
        slopes = _jacobian(self.mean, self.parameters, x)
        variance = self.deviation**2 + np.maximum(np.einsum("ij,jk,ik->i", slopes, self.covariance, slopes), 0)
        half_width = stats.t.ppf((1 + level) / 2, self.degrees_of_freedom) * np.sqrt(variance)
        centre = self.mean(self.parameters, x)
        return centre - half_width, centre + half_width

    def shift(self, survival: float, confidence: float | None) -> float:
        """How far below the mean the share `survival` of all specimens lies; with a confidence, a tolerance limit."""
        quantile = stats.norm.ppf(survival)
        if confidence is not None:
            root = math.sqrt(self.failures)
            quantile = stats.nct.ppf(confidence, self.degrees_of_freedom, quantile * root) / root
        return float(quantile * self.deviation)


def regress(
    mean: Mean, start: Sequence[float], x: Floats, y: Floats, censored: Bools, bounds: Bounds = (-np.inf, np.inf)
) -> Regression:
    """Maximum likelihood, which is least squares where nothing is censored."""
    failed, failures = ~censored, int((~censored).sum())

    def solve(residuals: Callable[[Floats], Floats], first: ArrayLike) -> optimize.OptimizeResult:
        return optimize.least_squares(
            residuals, first, bounds=bounds, x_scale="jac", xtol=1e-12, ftol=1e-12, gtol=1e-12
        )

    plain = solve(lambda trial: y[failed] - mean(trial, x[failed]), np.clip(start, *bounds))
    parameters, deviation = plain.x, math.sqrt(2 * plain.cost / failures)

    def solve_at(log_deviation: float) -> optimize.OptimizeResult:
        def residuals(trial: Floats) -> Floats:  # half their squares are the negative log-likelihood
            z = (y - mean(trial, x)) / math.exp(log_deviation)
            return np.where(censored, np.sqrt(-2 * special.log_ndtr(-z)), z)

        return solve(residuals, plain.x)

    if censored.any():
        best = optimize.minimize_scalar(
            lambda trial: solve_at(trial).cost + failures * trial, bounds=_LOG_DEVIATIONS, options={"xatol": 1e-7}
        )
        parameters, deviation = solve_at(best.x).x, math.exp(best.x)

    residuals = y - mean(parameters, x)
    z = residuals / max(deviation, math.exp(_LOG_DEVIATIONS[0]))
    deviation *= math.sqrt(failures / (failures - len(parameters)))  # the likelihood's estimate is biased low
    return Regression(
        mean=mean,
        parameters=parameters,
        covariance=deviation**2 * _unit_covariance(_jacobian(mean, parameters, x), z, censored),
        deviation=deviation,
        failures=failures,
        r_squared=float(1 - np.mean(residuals[failed] ** 2) / np.var(y[failed])),
        is_at_bound=any(np.isclose(parameters, bound, atol=1e-4).any() for bound in bounds),
    )


def _unit_covariance(slopes: Floats, z: Floats, censored: Bools) -> Floats:
    """The inverse of the observed information on the parameters, for a deviation of one."""
    hazard = np.exp(stats.norm.logpdf(z) - special.log_ndtr(-z))
    weight = np.where(censored, hazard * (hazard - z), 1.0)
    information = slopes.T @ (weight[:, None] * slopes)
    mixed = np.where(censored, weight * z + hazard, 2 * z)
    if (on_deviation := mixed @ z) > 1e-9:  # run-outs tie the curve to the deviation, which is estimated too
        information -= np.outer(slopes.T @ mixed, slopes.T @ mixed) / on_deviation
    return np.linalg.pinv(information, hermitian=True)


def _jacobian(mean: Mean, parameters: Floats, x: Floats) -> Floats:
    step = 1e-6
    offsets = step * np.eye(len(parameters))
    return np.stack([mean(parameters + offset, x) - mean(parameters - offset, x) for offset in offsets], 1) / (2 * step)
