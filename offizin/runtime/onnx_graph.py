"""Networks put together from NumPy weights and run by ONNX Runtime, on one core.

A value in a graph is known by its name, a string. Wherever one is expected, an array stands for a constant.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from offizin.runtime import onnx_messages

# Read at import. Without it, the library leaves a folder in the user's home.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
import onnxruntime

Value: TypeAlias = str | NDArray | np.generic


class Session:
    def __init__(self, model: bytes, inputs: Sequence[str]) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        options.enable_mem_pattern = False  # it would remember a plan for each size of input
        onnxruntime.disable_telemetry_events()
        self._session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        self._inputs = inputs

    def __call__(self, *inputs: NDArray) -> list[NDArray]:
        """Takes the inputs in the order of their declaration."""
        return self._session.run(None, dict(zip(self._inputs, inputs, strict=True)))


class Graph:
    def __init__(self) -> None:
        self._inputs: dict[str, bytes] = {}
        self._nodes: list[bytes] = []
        self._constants: list[bytes] = []

    def input(self, shape: Sequence[int | None] | None = None, dtype: DTypeLike = np.float32) -> str:
        """None is a length that varies. Convolutions are faster if the number of channels is given."""
        name = f"input{len(self._inputs)}"
        self._inputs[name] = onnx_messages.declaration(name, dtype, shape)
        return name

    def constant(self, values: NDArray | np.generic) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(onnx_messages.constant(name, np.asarray(values)))
        return name

    def add(self, operator: str, *inputs: Value, output: int = 0, **attributes: Any) -> str:
        """One of ONNX's operators, and the one of its outputs that is wanted."""
        name = f"node{len(self._nodes)}"
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        self._nodes.append(onnx_messages.node(operator, names, [""] * output + [name], **attributes))
        return name

    def squeezed(self, values: str, axis: int) -> str:
        return self.add("Squeeze", values, np.array([axis], np.int64))

    def reshaped(self, values: str, *shape: int) -> str:
        """A 0 keeps the length that the axis has."""
        return self.add("Reshape", values, np.array(shape, np.int64))

    def linear(self, values: str, weights: Mapping[str, NDArray], name: str) -> str:
        """The layer that PyTorch stored under this name, along the last axis."""
        values = self.add("MatMul", values, weights[f"{name}.weight"].T)
        return self.add("Add", values, weights[f"{name}.bias"]) if f"{name}.bias" in weights else values

    def layer_norm(self, values: str, weights: Mapping[str, NDArray], name: str) -> str:
        return self.add("LayerNormalization", values, weights[f"{name}.weight"], weights[f"{name}.bias"])

    def session(self, *results: str) -> Session:
        model = onnx_messages.model(self._nodes, self._constants, list(self._inputs.values()), results)
        return Session(model, list(self._inputs))
