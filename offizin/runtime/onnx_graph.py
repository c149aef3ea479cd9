"""Networks put together from NumPy weights and run by ONNX Runtime, on one core.

A value in a graph is known by its name, a string. Wherever one is expected, an array stands for a constant.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray
from onnx import helper, numpy_helper

# Read at import. Without it, the library leaves a folder in the user's home.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
import onnxruntime

Value: TypeAlias = str | NDArray | np.generic
_OPERATOR_SETS = {"": 17, "com.microsoft": 1}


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
        self._inputs: list = []
        self._nodes: list = []
        self._constants: list = []

    def input(self, shape: Sequence[int | None] | None = None, dtype: DTypeLike = np.float32) -> str:
        """None is a length that varies. Convolutions are faster if the number of channels is given."""
        name, kind = f"input{len(self._inputs)}", helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def constant(self, values: NDArray | np.generic) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.asarray(values), name))
        return name

    def add(self, operator: str, *inputs: Value, output: int = 0, **attributes: Any) -> str:
        """One of ONNX's operators, and the one of its outputs that is wanted."""
        name = f"node{len(self._nodes)}"
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        self._nodes.append(helper.make_node(operator, names, [""] * output + [name], **attributes))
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
        outputs = [helper.make_empty_tensor_value_info(name) for name in results]
        model = helper.make_model(
            helper.make_graph(self._nodes, "network", self._inputs, outputs, self._constants),
            opset_imports=[helper.make_opsetid(*pair) for pair in _OPERATOR_SETS.items()],
            ir_version=8,
        )
        return Session(model.SerializeToString(), [value.name for value in self._inputs])
