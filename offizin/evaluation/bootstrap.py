"""How much a pooled rate owes to the choice of pages."""

from collections.abc import Sequence

import numpy as np

RESAMPLES = 2000


def ratio_interval(
    counted: Sequence[tuple[float, float]], rng: np.random.Generator
) -> tuple[float, float] | None:
    """The 95 % percentile interval of a pooled ratio, from drawing (part, whole) items with replacement.

    Items without a whole are left out. Fewer than two say nothing about spread, and give None.
    """
    counts = np.array(counted, dtype=float).reshape(-1, 2).T
    counts = counts[:, counts[1] > 0]
    items = counts.shape[1]
    if items < 2:
        return None
    # One resample at a time, so that memory does not grow with resamples x items.
    sums = np.array([counts[:, rng.integers(items, size=items)].sum(axis=1) for _ in range(RESAMPLES)])
    low, high = np.percentile(sums[:, 0] / sums[:, 1], [2.5, 97.5])
    return float(low), float(high)
