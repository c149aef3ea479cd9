"""Layers that compute in 8-bit integers, which a CPU multiplies up to twice as fast as floats."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from offizin.runtime.onnx_graph import Graph, Session

# With the full 127, AVX2's sums of two products would overflow.
_LARGEST_WEIGHT = 63


class Levels(NamedTuple):
    """What 256 levels stand for: (level - zero) * step."""

    step: np.float32
    zero: np.uint8

    @classmethod
    def between(cls, lowest: float, highest: float) -> "Levels":
        """Values beyond are clipped, so a `lowest` of 0 does the work of a ReLU."""
        lowest, highest = min(lowest, 0), max(highest, 1e-6)
        step = (highest - lowest) / 255
        return cls(np.float32(step), np.uint8(round(-lowest / step)))


class Integers(NamedTuple):
    name: str
    levels: Levels


def rounded_weights(weights: NDArray) -> tuple[NDArray[np.int8], NDArray[np.float32]]:
    """The integers, and a step for each output, that is, along the first axis."""
    rows = weights.reshape(len(weights), -1)
    steps = (np.abs(rows).max(axis=1).clip(1e-9) / _LARGEST_WEIGHT).astype(np.float32)
    return np.rint(rows / steps[:, None]).astype(np.int8).reshape(weights.shape), steps


def to_integers(graph: Graph, values: str, levels: Levels) -> Integers:
    return Integers(graph.add("QuantizeLinear", values, *levels), levels)


def to_floats(graph: Graph, values: Integers) -> str:
    return graph.add("DequantizeLinear", values.name, *values.levels)


def convolution(
    graph: Graph, maps: Integers, weights: NDArray, bias: NDArray, result: Levels, **attributes: Any
) -> Integers:
    """The attributes are those of ONNX's Conv. MaxPool and further convolutions take the result as it is."""
    integers, steps = rounded_weights(weights)
    offsets = np.rint(bias / (steps.astype(float) * maps.levels.step)).clip(-(2**30), 2**30).astype(np.int32)
    filters = (integers, steps, np.zeros(len(steps), np.int8))
    name = graph.add("QLinearConv", maps.name, *maps.levels, *filters, *result, offsets, **attributes)
    return Integers(name, result)


def added(graph: Graph, first: Integers, second: Integers, result: Levels) -> Integers:
    terms = (first.name, *first.levels, second.name, *second.levels)
    return Integers(graph.add("QLinearAdd", *terms, *result, domain="com.microsoft"), result)


def linear(graph: Graph, values: str, weights: NDArray, bias: NDArray) -> str:
    """From floats to floats along the last axis, with weights of outputs x inputs.

    The levels follow from the values of each run, so nothing needs calibrating.
    """
    integers, steps = rounded_weights(weights)
    terms = (integers.T, steps, np.zeros(len(steps), np.int8), bias)
    return graph.add("DynamicQuantizeMatMul", values, *terms, domain="com.microsoft")


def product_session(weights: NDArray, bias: NDArray) -> Session:
    """A linear layer that takes rows of integers with their step and zero, and gives floats."""
    graph, (integers, steps) = Graph(), rounded_weights(weights)
    rows, step, zero = graph.input(None, np.uint8), graph.input([]), graph.input([], np.uint8)
    terms = (rows, integers.T, step, steps, zero, np.zeros(len(steps), np.int8), bias)
    return graph.session(graph.add("MatMulIntegerToFloat", *terms, domain="com.microsoft"))
