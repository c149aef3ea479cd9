"""Least-squares fits of error rate on signals, with their statistics and intervals."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, model_validator

from offizin.evaluation.quality.signals import CONFIDENCE, CONFIDENCE_SIGNALS, CONFIDENCE_SQUARED

Signals = Mapping[str, float]
Values = NDArray[np.float64]
Limits = dict[str, tuple[float, float]]

FOLDS = 10
LEAST_WORKS_FOR_FOLDS = 5
PENALTIES = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
LEAST_GAIN = 0.05
"""The share by which a richer fit must lower the cross-validated error. Less is usually chance."""


@dataclass(frozen=True)
class Sample:
    """A read page whose true error rate is known."""

    name: str
    work: str
    signals: Signals
    error_rate: float


class Fit(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    terms: list[str]
    coefficients: list[float]
    """The intercept, then one for each term."""
    covariance: list[list[float]]
    degrees_of_freedom: float = Field(gt=0)
    penalty: float = 0.0
    """Of ridge regression, on terms scaled to the same spread."""
    limits: Limits = {}
    """These terms are held within the range that the fit has seen, so that an odd page gets a sane rate."""
    cross_validated_mse: float = Field(ge=0)
    root_mse: float | None = Field(None, ge=0)
    """Only of a fit to the rate's root, whose interval is narrow on good pages and wide on bad ones."""

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        sizes = {len(self.coefficients), len(self.covariance), *map(len, self.covariance)}
        if sizes != {len(self.terms) + 1}:
            raise ValueError("coefficients and covariance do not match the terms")
        return self

    def predict(self, pages: Sequence[Signals]) -> Values:
        return self._as_rates(_design(pages, self.terms, self.limits) @ self.coefficients)

    def band(self, pages: Sequence[Signals]) -> tuple[Values, Values]:
        """The 95 % confidence band of the curve itself."""
        return self._around(pages, scatter=0)

    def interval(self, pages: Sequence[Signals]) -> tuple[Values, Values]:
        """Where 95 % of such pages lie. Cross-validation gives the spread, as residuals would flatter it."""
        return self._around(
            pages, scatter=self.cross_validated_mse if self.root_mse is None else self.root_mse
        )

    def term_statistics(self) -> list[dict[str, Any]]:
        """The t test holds only for a fit without a penalty."""
        from scipy import stats  # review only predicts, and the light install lacks SciPy

        errors = np.sqrt(np.maximum(np.diag(self.covariance), 0)).tolist()
        statistics = []
        for term, value, error in zip(["intercept", *self.terms], self.coefficients, errors, strict=True):
            is_testable = error > 0 and not self.penalty
            p = float(2 * stats.t.sf(abs(value) / error, self.degrees_of_freedom)) if is_testable else None
            statistics.append({"term": term, "coefficient": value, "standard_error": error, "p": p})
        return statistics

    def _around(self, pages: Sequence[Signals], scatter: float) -> tuple[Values, Values]:
        from scipy import stats

        design = _design(pages, self.terms, self.limits)
        centre = np.maximum(design @ self.coefficients, 0)
        of_curve = np.maximum(np.sum(design @ np.array(self.covariance) * design, axis=1), 0)
        reach = stats.t.ppf(0.975, self.degrees_of_freedom) * np.sqrt(of_curve + scatter)
        return self._as_rates(centre - reach), self._as_rates(centre + reach)

    def _as_rates(self, values: Values) -> Values:
        return np.maximum(values, 0) ** (1 if self.root_mse is None else 2)


def fit_all(samples: Sequence[Sample]) -> dict[str, Fit]:
    """The paper's two fits, and two on every signal.

    A few dozen pages are too few to pick signals from, so all take part, shrunk by a ridge penalty.
    """
    signals = list(samples[0].signals)
    ridges = (fit_terms(samples, signals, penalty) for penalty in PENALTIES)
    roots = (fit_terms(samples, signals, penalty, of_root=True) for penalty in PENALTIES)
    return {
        "linear": fit_terms(samples, [CONFIDENCE]),
        "quadratic": fit_terms(samples, [CONFIDENCE, CONFIDENCE_SQUARED]),
        "signals": min(ridges, key=lambda fit: fit.cross_validated_mse),
        "root": min(roots, key=lambda fit: fit.root_mse or 0),
    }


def best_fit(fits: Mapping[str, Fit]) -> str:
    """The first fit, unless a later one is clearly better in cross-validation."""
    best = next(iter(fits))
    for name, fit in fits.items():
        is_better = fit.cross_validated_mse < fits[best].cross_validated_mse * (1 - LEAST_GAIN)
        if is_better and not _turns_over(fit):
            best = name
    return best


def _turns_over(fit: Fit) -> bool:
    """A parabola whose summit lies above a confidence of 0 rates the most doubtful pages as sound."""
    if fit.terms != [CONFIDENCE, CONFIDENCE_SQUARED]:
        return False
    _, slope, bend = fit.coefficients
    return bend < 0 < slope


def fit_terms(
    samples: Sequence[Sample], terms: list[str], penalty: float = 0.0, *, of_root: bool = False
) -> Fit:
    pages, rates = [s.signals for s in samples], np.array([s.error_rate for s in samples])
    values = np.sqrt(rates) if of_root else rates
    unseen = _cross_validate(samples, values, terms, penalty)
    design = _design(pages, terms, {})
    solver = _solver(design, penalty)
    coefficients = solver @ values
    freedom = max(len(samples) - float(np.trace(solver @ design)), 1)
    variance = np.sum((values - design @ coefficients) ** 2) / freedom
    return Fit(
        terms=terms,
        coefficients=coefficients.tolist(),
        covariance=(variance * solver @ solver.T).tolist(),
        degrees_of_freedom=freedom,
        penalty=penalty,
        limits=_limits(pages, terms),
        cross_validated_mse=float(np.mean((rates - (unseen**2 if of_root else unseen)) ** 2)),
        root_mse=float(np.mean((values - unseen) ** 2)) if of_root else None,
    )


def judge(fit: Fit, samples: Sequence[Sample]) -> dict[str, float | None]:
    """How well a fit's estimates agree with the true rates of some pages."""
    signals, rates = [s.signals for s in samples], np.array([s.error_rate for s in samples])
    estimates, (low, high) = fit.predict(signals), fit.interval(signals)
    mse = float(np.mean((rates - estimates) ** 2))
    return {
        "pages": len(samples),
        **correlations(estimates, rates),
        "r2": 1 - mse / float(rates.var()) if np.ptp(rates) else None,
        "mse": mse,
        "coverage": float(np.mean((low <= rates) & (rates <= high))),
    }


def correlations(first: Values, second: Values) -> dict[str, float | None]:
    """Pearson's and Spearman's coefficients with their p-values; None where they are not defined."""
    from scipy import stats

    figures: dict[str, float | None] = dict.fromkeys(("pearson", "pearson_p", "spearman", "spearman_p"))
    if len(first) > 2 and np.ptp(first) and np.ptp(second):
        with warnings.catch_warnings(action="ignore", category=stats.NearConstantInputWarning):
            for name, test in (("pearson", stats.pearsonr), ("spearman", stats.spearmanr)):
                figures[name], figures[f"{name}_p"] = map(float, test(first, second))
    return figures


def _design(pages: Sequence[Signals], terms: Sequence[str], limits: Limits) -> Values:
    values = np.array([[1.0, *(page[term] for term in terms)] for page in pages])
    low, high = np.array([(1.0, 1.0), *(limits.get(term, (-np.inf, np.inf)) for term in terms)]).T
    return values.clip(low, high)


def _limits(pages: Sequence[Signals], terms: Sequence[str]) -> Limits:
    seen = {term: [page[term] for page in pages] for term in terms if term not in CONFIDENCE_SIGNALS}
    return {term: (min(values), max(values)) for term, values in seen.items()}


def _solver(design: Values, penalty: float) -> Values:
    """The matrix that turns rates into coefficients. A term that never varies gets none."""
    means, spreads = design[:, 1:].mean(axis=0), design[:, 1:].std(axis=0)
    spreads[spreads < 1e-9] = np.inf
    scaled = (design[:, 1:] - means) / spreads
    ridge = penalty * len(design) * np.eye(len(means))
    slopes = np.linalg.pinv(scaled.T @ scaled + ridge) @ scaled.T / spreads[:, None]
    return np.vstack([1 / len(design) - means @ slopes, slopes])


def _cross_validate(
    samples: Sequence[Sample], values: Values, terms: Sequence[str], penalty: float
) -> Values:
    """Each page's estimate by a fit without it. A work's pages resemble each other, so leave together."""
    _, groups = np.unique([sample.work for sample in samples], return_inverse=True)
    folds = (groups if groups.max() + 1 >= LEAST_WORKS_FOR_FOLDS else np.arange(len(samples))) % FOLDS
    estimates = np.empty_like(values)
    for fold in np.unique(folds):
        held = folds == fold
        kept, left_out = ([sample.signals for sample in compress(samples, part)] for part in (~held, held))
        coefficients = _solver(_design(kept, terms, {}), penalty) @ values[~held]
        estimates[held] = _design(left_out, terms, _limits(kept, terms)) @ coefficients
    return np.maximum(estimates, 0)
