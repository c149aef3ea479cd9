import numpy as np
import pytest

from offizin.runtime import integers
from offizin.runtime.integers import Levels
from offizin.runtime.onnx_graph import Graph


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("at_the_limits", [False, True])
def test_integer_layers_agree_with_floats(seed, at_the_limits):
    random = np.random.default_rng(seed)
    maps = random.uniform(0, 4, (1, 32, 9, 14)).astype(np.float32)
    weights, bias = (random.normal(size=size).astype(np.float32) for size in ((16, 32, 3, 3), 16))
    if at_the_limits:  # where the sums of products would overflow
        maps[:], weights[:] = 4, 1
    graph = Graph()
    given = graph.input([1, 32, None, None])
    exact = graph.add("Conv", given, weights, bias, pads=[1] * 4)
    (truth,) = graph.session(exact)(maps)

    rounded = integers.to_integers(graph, given, Levels.between(0, 4))
    levels = Levels.between(truth.min(), truth.max())
    convolved = integers.convolution(graph, rounded, weights, bias, levels, pads=[1] * 4)
    doubled = integers.added(graph, convolved, convolved, Levels.between(2 * truth.min(), 2 * truth.max()))
    rows = weights.reshape(16, -1)[:, :14]
    results = graph.session(integers.to_floats(graph, doubled), integers.linear(graph, given, rows, bias))
    for found, wanted in zip(results(maps), (2 * truth, maps @ rows.T + bias), strict=True):
        assert np.abs(found - wanted).max() < 0.03 * np.abs(wanted).max()
