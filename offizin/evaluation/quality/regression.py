"""Least-squares fits of error rate on signals, with their statistics and intervals."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, model_validator
from scipy import stats

from offizin.evaluation.quality.signals import CONFIDENCE, CONFIDENCE_SQUARED

Signals = Mapping[str, float]
Values = NDArray[np.float64]

FOLDS = 10
LEAST_WORKS_FOR_FOLDS = 5
PAGES_PER_SIGNAL = 10
LEAST_GAIN = 0.05
"""The share by which another term must lower the cross-validated error. Less is usually chance."""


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
    degrees_of_freedom: int = Field(gt=0)
    cross_validated_mse: float = Field(ge=0)

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        sizes = {len(self.coefficients), len(self.covariance), *map(len, self.covariance)}
        if sizes != {len(self.terms) + 1}:
            raise ValueError("coefficients and covariance do not match the terms")
        return self

    def predict(self, pages: Sequence[Signals]) -> Values:
        return np.maximum(_design(pages, self.terms) @ self.coefficients, 0)

    def band(self, pages: Sequence[Signals]) -> tuple[Values, Values]:
        """The 95 % confidence band of the curve itself."""
        design = _design(pages, self.terms)
        return self._around(pages, np.einsum("ij,jk,ik->i", design, np.array(self.covariance), design))

    def interval(self, pages: Sequence[Signals]) -> tuple[Values, Values]:
        """Where 95 % of such pages lie. Cross-validation gives the spread, as residuals would flatter it."""
        design = _design(pages, self.terms)
        of_curve = np.einsum("ij,jk,ik->i", design, np.array(self.covariance), design)
        return self._around(pages, of_curve + self.cross_validated_mse)

    def term_statistics(self) -> list[dict[str, Any]]:
        errors = np.sqrt(np.maximum(np.diag(self.covariance), 0))
        return [
            {
                "term": term,
                "coefficient": value,
                "standard_error": float(error),
                "p": float(2 * stats.t.sf(abs(value) / error, self.degrees_of_freedom)) if error else None,
            }
            for term, value, error in zip(["intercept", *self.terms], self.coefficients, errors, strict=True)
        ]

    def _around(self, pages: Sequence[Signals], variance: Values) -> tuple[Values, Values]:
        centre = self.predict(pages)
        reach = stats.t.ppf(0.975, self.degrees_of_freedom) * np.sqrt(np.maximum(variance, 0))
        return np.maximum(centre - reach, 0), centre + reach


def fit_all(samples: Sequence[Sample]) -> dict[str, Fit]:
    """The paper's two fits, and one on the signals that cross-validation picks."""
    return {
        "linear": fit_terms(samples, [CONFIDENCE]),
        "quadratic": fit_terms(samples, [CONFIDENCE, CONFIDENCE_SQUARED]),
        "signals": fit_terms(samples, _select_terms(samples)),
    }


def best_fit(fits: Mapping[str, Fit]) -> str:
    """The first fit, unless a later one is clearly better in cross-validation."""
    best = next(iter(fits))
    for name, fit in fits.items():
        if fit.cross_validated_mse < fits[best].cross_validated_mse * (1 - LEAST_GAIN):
            best = name
    return best


def fit_terms(samples: Sequence[Sample], terms: list[str]) -> Fit:
    design, rates = _design([s.signals for s in samples], terms), np.array([s.error_rate for s in samples])
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ rates
    freedom = len(samples) - design.shape[1]
    variance = np.sum((rates - design @ coefficients) ** 2) / freedom
    return Fit(
        terms=terms,
        coefficients=coefficients.tolist(),
        covariance=(variance * inverse @ inverse.T).tolist(),
        degrees_of_freedom=freedom,
        cross_validated_mse=_cross_validate(samples, terms),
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
    figures: dict[str, float | None] = dict.fromkeys(("pearson", "pearson_p", "spearman", "spearman_p"))
    if len(first) > 2 and np.ptp(first) and np.ptp(second):
        with warnings.catch_warnings(action="ignore", category=stats.NearConstantInputWarning):
            for name, test in (("pearson", stats.pearsonr), ("spearman", stats.spearmanr)):
                figures[name], figures[f"{name}_p"] = map(float, test(first, second))
    return figures


def _design(pages: Sequence[Signals], terms: Sequence[str]) -> Values:
    return np.array([[1.0, *(page[term] for term in terms)] for page in pages]).reshape(-1, len(terms) + 1)


def _cross_validate(samples: Sequence[Sample], terms: Sequence[str]) -> float:
    """The mean squared error on pages left out. A work's pages resemble each other, so leave together."""
    _, groups = np.unique([sample.work for sample in samples], return_inverse=True)
    folds = (groups if groups.max() + 1 >= LEAST_WORKS_FOR_FOLDS else np.arange(len(samples))) % FOLDS
    design, rates = _design([s.signals for s in samples], terms), np.array([s.error_rate for s in samples])
    estimates = np.empty_like(rates)
    for fold in np.unique(folds):
        held = folds == fold
        estimates[held] = design[held] @ np.linalg.lstsq(design[~held], rates[~held], rcond=None)[0]
    return float(np.mean((rates - np.maximum(estimates, 0)) ** 2))


def _select_terms(samples: Sequence[Sample]) -> list[str]:
    """Add the most helpful signal again and again, for as long as it clearly helps."""
    terms = [CONFIDENCE]
    error = _cross_validate(samples, terms)
    while len(terms) < len(samples) // PAGES_PER_SIGNAL:
        errors = {
            name: _cross_validate(samples, [*terms, name]) for name in samples[0].signals if name not in terms
        }
        best = min(errors, key=errors.__getitem__, default=None)
        if best is None or errors[best] >= error * (1 - LEAST_GAIN):
            break
        terms.append(best)
        error = errors[best]
    return terms
