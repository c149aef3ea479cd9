"""NumPy's quantiles take longer to check their arguments than a line's cells take to sort."""

from numpy.typing import NDArray


def quantile(values: NDArray, share: float) -> float:
    """Of at least one value, interpolated as by `np.quantile`."""
    ordered = values.copy()
    ordered.sort()
    index, beyond = divmod(share * (len(ordered) - 1), 1)
    neighbours = ordered[int(index) : int(index) + 2].tolist()
    return float(neighbours[0] + beyond * (neighbours[-1] - neighbours[0]))


def median(values: NDArray) -> float:
    return quantile(values, 0.5)
