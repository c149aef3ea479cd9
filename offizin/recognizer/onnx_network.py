"""Tesseract's network in ONNX Runtime, which reads faster than PyTorch on a CPU.

Lines go through one at a time. That wastes nothing on padding, keeps the weights in the processor's cache,
and keeps the scale of the 8-bit numbers independent of other lines.
"""

from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor, nn

from offizin.recognizer.line_images import Pixels
from offizin.recognizer.networks import TesseractNetwork

_ONNX_GATE_ORDER = [0, 3, 1, 2]
# With the full 127, AVX2's sums of two products would overflow.
_LARGEST_WEIGHT = 63


class OnnxNetwork:
    def __init__(self, network: TesseractNetwork) -> None:
        graph, stride = _Graph(), [network.shape.stride] * 2
        filters = map(graph.constant, (network.convolution.weight, network.convolution.bias))
        maps = graph.add("Conv", "line", *filters, pads=[1] * 4)
        maps = graph.add("Tanh", graph.add("MaxPool", maps, kernel_shape=stride, strides=stride))
        columns = graph.add("Transpose", graph.squeezed(maps, 0), perm=[1, 2, 0])
        frames = graph.add("Transpose", graph.lstm(columns, network.column, last_only=True), perm=[1, 0, 2])
        first, backward, last = network.rows
        frames = graph.lstm(graph.lstm(frames, first), backward, direction="reverse")
        # The widest layer holds most of the weights. The others gain nothing from integers.
        frames = graph.squeezed(graph.lstm(frames, last, in_integers=True), 1)
        logits = graph.add("Gemm", frames, *map(graph.constant, network.output.parameters()), transB=1)
        self._session = graph.session(logits)

    def __call__(self, line: Pixels) -> NDArray[np.float32]:
        """Logits, frames x outputs."""
        return self._session.run(None, {"line": line[None, None]})[0]


class _Graph:
    def __init__(self) -> None:
        self._nodes: list = []
        self._constants: list = []

    def constant(self, values: Tensor | NDArray | None) -> str:
        array = _array(values) if isinstance(values, Tensor) else np.asarray(values)
        self._constants.append(numpy_helper.from_array(array, name := f"constant{len(self._constants)}"))
        return name

    def add(self, operator: str, *inputs: str, output: int = 0, **attributes: Any) -> str:
        name = f"node{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, inputs, [""] * output + [name], **attributes))
        return name

    def squeezed(self, values: str, axis: int) -> str:
        return self.add("Squeeze", values, self.constant(np.array([axis], np.int64)))

    def lstm(
        self,
        steps: str,
        layer: nn.Module,
        last_only: bool = False,
        in_integers: bool = False,
        **options: Any,
    ) -> str:
        inputs, states, *biases = (
            np.concatenate([np.split(_array(weights), 4)[gate] for gate in _ONNX_GATE_ORDER])[None]
            for weights in layer.parameters()
        )
        bias = self.constant(np.concatenate(biases, axis=1))
        options |= {"hidden_size": states.shape[2]}
        if in_integers:
            (first, *first_scale), (second, *second_scale) = map(self._quantized, (inputs, states))
            arguments = (steps, first, second, bias, "", "", "", "", *first_scale, *second_scale)
            result = self.add("DynamicQuantizeLSTM", *arguments, output=0, domain="com.microsoft", **options)
        else:
            arguments = (steps, self.constant(inputs), self.constant(states), bias)
            result = self.add("LSTM", *arguments, output=int(last_only), **options)
        return result if last_only else self.squeezed(result, 1)

    def _quantized(self, weights: NDArray) -> list[str]:
        """The integers, and a scale and a zero point for each output."""
        scales = np.abs(weights).max(axis=2).clip(1e-9) / _LARGEST_WEIGHT
        integers = np.rint(weights / scales[..., None]).astype(np.int8).transpose(0, 2, 1)
        return [self.constant(part) for part in (integers, scales, np.zeros(scales.shape, np.int8))]

    def session(self, result: str) -> onnxruntime.InferenceSession:
        first, last = (
            helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in ("line", result)
        )
        model = helper.make_model(
            helper.make_graph(self._nodes, "recognizer", [first], [last], self._constants),
            opset_imports=[helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)],
            ir_version=8,
        )
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        options.enable_mem_pattern = False  # it would remember a plan for each width of line
        onnxruntime.disable_telemetry_events()
        return onnxruntime.InferenceSession(model.SerializeToString(), options, ["CPUExecutionProvider"])


def _array(weights: Tensor) -> NDArray[np.float32]:
    return weights.detach().cpu().numpy()
