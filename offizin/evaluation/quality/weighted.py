"""Weighted statistics of confidences, gathered one at a time in constant memory."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

STEPS = 1000
"""Values from 0 to 1 are kept in this many cells, so quartiles are right to a thousandth."""


@dataclass(slots=True)
class _Cell:
    weight: float = 0.0
    squared_weight: float = 0.0
    weighted_value: float = 0.0


@dataclass
class WeightedSummary:
    count: int = 0
    weight: float = 0.0
    mean: float = 0.0
    _squared_weight: float = 0.0
    _squared_deviation: float = 0.0
    _cells: dict[int, _Cell] = field(default_factory=dict, repr=False)

    def add(self, value: float, weight: float) -> None:
        self.count += 1
        self.weight += weight
        self._squared_weight += weight**2
        # West's update, which loses no digits however many pages there are.
        deviation = value - self.mean
        self.mean += deviation * (weight / self.weight)
        self._squared_deviation += weight * deviation * (value - self.mean)
        cell = self._cells.setdefault(min(max(int(value * STEPS), 0), STEPS - 1), _Cell())
        cell.weight += weight
        cell.squared_weight += weight**2
        cell.weighted_value += weight * value

    @property
    def effective_count(self) -> float:
        """(Σw)² / Σw²: how many equal weights would make the mean as certain."""
        return self.weight**2 / self._squared_weight

    @property
    def standard_deviation(self) -> float:
        return math.sqrt(max(self._squared_deviation, 0) / self.weight)

    def quantile(self, share: float) -> float:
        """The least value up to which that share of the weight lies."""
        values, weights, _ = self._columns()
        return float(values[min(np.searchsorted(weights.cumsum(), share * self.weight), len(values) - 1)])

    def histogram(self, edges: NDArray[np.floating]) -> tuple[NDArray, NDArray]:
        """The weight in each bin, and its error sqrt(Σw²)."""
        values, weights, squared_weights = self._columns()
        heights, variances = (np.histogram(values, edges, weights=w)[0] for w in (weights, squared_weights))
        return heights, np.sqrt(variances)

    def density(self, places: NDArray[np.floating]) -> NDArray[np.float64]:
        """A weighted Gaussian kernel estimate, with Scott's bandwidth for the effective count."""
        values, weights, _ = self._columns()
        bandwidth = max(self.standard_deviation * self.effective_count**-0.2, 2 / STEPS)
        kernels = np.exp(-0.5 * ((places[:, None] - values) / bandwidth) ** 2)
        return kernels @ weights / (self.weight * bandwidth * math.sqrt(2 * math.pi))

    def figures(self) -> dict[str, float]:
        return {
            "count": self.count,
            "weight": round(self.weight),
            "mean": self.mean,
            "standard_deviation": self.standard_deviation,
            "n_eff": self.effective_count,
            "sem": self.standard_deviation / math.sqrt(self.effective_count),
            "q1": self.quantile(0.25),
            "median": self.quantile(0.5),
            "q3": self.quantile(0.75),
        }

    def _columns(self) -> NDArray[np.float64]:
        cells = (self._cells[place] for place in sorted(self._cells))
        return np.array([(c.weighted_value / c.weight, c.weight, c.squared_weight) for c in cells]).T
