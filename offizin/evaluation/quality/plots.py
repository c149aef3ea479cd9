"""The plots of calibrations and surveys."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from offizin.evaluation.quality.regression import Fit, Sample
from offizin.evaluation.quality.signals import CONFIDENCE, CONFIDENCE_SQUARED
from offizin.evaluation.quality.weighted import STEPS, WeightedSummary
from offizin.evaluation.reports.plots import BLUE, INK, MOST_BARS, RED, SAND, label_rows, plot


@plot
def confidence_fits(
    axes: Axes, fits: Mapping[str, Fit], training: Sequence[Sample], test: Sequence[Sample], measure: str
) -> None:
    for name, pages, face in (("fitted pages", training, SAND), ("test pages", test, INK)):
        points = [page.signals[CONFIDENCE] for page in pages], [page.error_rate for page in pages]
        axes.scatter(*points, s=14, color=face, label=name, zorder=3)
    seen = [page.signals[CONFIDENCE] for page in (*training, *test)]
    places = np.linspace(min(seen), max(seen), 80)
    signals = [{CONFIDENCE: place, CONFIDENCE_SQUARED: place**2} for place in places]
    for name, colour in (("linear", BLUE), ("quadratic", RED)):
        axes.plot(places, fits[name].predict(signals), color=colour, label=name)
        axes.fill_between(places, *fits[name].band(signals), color=colour, alpha=0.13, linewidth=0)
    axes.set(xlabel="mean word confidence", ylabel=measure)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()


@plot
def estimates_against_truth(axes: Axes, fit: Fit, pages: Sequence[Sample], measure: str) -> None:
    signals, rates = [page.signals for page in pages], [page.error_rate for page in pages]
    axes.vlines(
        fit.predict(signals), *fit.interval(signals), color=SAND, linewidth=0.8, label="95 % interval"
    )
    axes.scatter(fit.predict(signals), rates, s=14, color=INK, zorder=3, label="test pages")
    axes.axline((0, 0), slope=1, color=RED, linestyle="--", linewidth=1)
    axes.set(xlabel=f"estimated {measure}", ylabel=f"true {measure}")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()


@plot
def weighted_histogram(axes: Axes, summary: WeightedSummary, weight: str) -> None:
    edges = _confidence_bins(summary)
    heights, errors = summary.histogram(edges)
    width, middles = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
    axes.bar(middles, heights, width, color=SAND, edgecolor="white")
    axes.errorbar(middles, heights, errors, fmt="none", ecolor=INK, elinewidth=0.7, label="√Σw²")
    places = np.linspace(edges[0], edges[-1], 200)
    axes.plot(places, summary.density(places) * summary.weight * width, color=BLUE, label="density")
    for share, style, name in ((0.25, ":", "quartiles"), (0.5, "--", "median"), (0.75, ":", None)):
        axes.axvline(summary.quantile(share), color=RED, linestyle=style, linewidth=1, label=name)
    axes.set(xlabel="mean confidence", ylabel=weight)
    axes.set_ylim(bottom=0)
    axes.legend()


@plot
def group_densities(axes: Axes, groups: Mapping[str, WeightedSummary], overall: WeightedSummary) -> None:
    """A ridge for each of the weightiest groups, above its quartiles and its mean with the standard error."""
    weightiest = set(sorted(groups, key=lambda name: -groups[name].weight)[:MOST_BARS])
    names = [name for name in groups if name in weightiest]
    edges = _confidence_bins(overall)
    places = np.linspace(edges[0], edges[-1], 200)
    for row, name in enumerate(names):
        density, figures, first = groups[name].density(places), groups[name].figures(), row == 0
        axes.fill_between(
            places, row, row - 0.6 * density / max(density.max(), 1e-9), color=SAND, linewidth=0
        )
        axes.hlines(row, figures["q1"], figures["q3"], BLUE, linewidth=4, label="quartiles" if first else "")
        mean: dict[str, Any] = {
            "x": figures["mean"],
            "xerr": figures["sem"],
            "label": "mean ± SEM" if first else "",
        }
        axes.errorbar(y=row + 0.15, fmt="o", color=RED, markersize=3.5, linewidth=1, **mean)
    label_rows(axes, names)
    axes.set(xlabel="mean confidence", ylim=(len(names) - 0.6, -0.8))
    axes.figure.legend(loc="outside upper right", ncols=2)


def _confidence_bins(summary: WeightedSummary) -> np.ndarray:
    """About 25 bins around the values, whose edges are those of the summary's cells."""
    low, high = (int(summary.quantile(share) * STEPS) for share in (0, 1))
    width = max((high - low) // 25 + 1, 4)
    return (
        np.arange(max(low // width - 2, 0) * width, min(high + 2 * width, STEPS - 1) + width + 1, width)
        / STEPS
    )
