"""The few messages of onnx.proto that a graph needs, in the wire format of Protocol Buffers.

The `onnx` package writes them too, but takes longer to import than a page takes to read.
"""

import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_FILE_VERSION = 8
_OPERATOR_SETS = {"": 17, "com.microsoft": 1}
_ELEMENT_TYPES = {"float32": 1, "uint8": 2, "int8": 3, "int32": 6, "int64": 7, "bool": 9}
# For each type of attribute: its field, and its code. A list's are both 5 more.
_ATTRIBUTE_TYPES = {float: (2, 1), int: (3, 2), str: (4, 3)}


def model(nodes: list[bytes], constants: list[bytes], inputs: list[bytes], results: Sequence[str]) -> bytes:
    outputs = [_message({1: name}) for name in results]
    graph = _message({1: nodes, 2: "network", 5: constants, 11: inputs, 12: outputs})
    operator_sets = [_message({1: domain, 2: version}) for domain, version in _OPERATOR_SETS.items()]
    return _message({1: _FILE_VERSION, 7: graph, 8: operator_sets})


def node(operator: str, inputs: list[str], outputs: list[str], domain: str = "", **attributes: Any) -> bytes:
    settings = [_attribute(name, np.asarray(value).tolist()) for name, value in attributes.items()]
    return _message({1: inputs, 2: outputs, 4: operator, 5: settings, 7: domain})


def constant(name: str, values: NDArray) -> bytes:
    return _message(
        {1: list(values.shape), 2: _ELEMENT_TYPES[values.dtype.name], 8: name, 9: values.tobytes()}
    )


def declaration(name: str, dtype: DTypeLike, shape: Sequence[int | None] | None) -> bytes:
    tensor: dict[int, Any] = {1: _ELEMENT_TYPES[np.dtype(dtype).name]}
    if shape is not None:
        tensor[2] = _message({1: [b"" if length is None else _message({1: length}) for length in shape]})
    return _message({1: name, 2: _message({1: _message(tensor)})})


def _attribute(name: str, value: Any) -> bytes:
    is_list = isinstance(value, list)
    field, code = _ATTRIBUTE_TYPES[type(value[0] if is_list else value)]
    return _message({1: name, field + 5 * is_list: value, 20: code + 5 * is_list})


def _message(fields: Mapping[int, Any]) -> bytes:
    """By the fields' numbers. A list is a repeated field."""
    parts = []
    for number, values in fields.items():
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, int):
                parts += [_varint(number << 3), _varint(value)]
            elif isinstance(value, float):
                parts += [_varint(number << 3 | 5), struct.pack("<f", value)]
            else:
                content = value.encode() if isinstance(value, str) else value
                parts += [_varint(number << 3 | 2), _varint(len(content)), content]
    return b"".join(parts)


def _varint(number: int) -> bytes:
    number, digits = number % 2**64, bytearray()
    while number > 127:
        digits.append(number & 127 | 128)
        number >>= 7
    return bytes([*digits, number])
