"""PyTorch's small layers in NumPy, for running a trained network. Features lie on the last axis."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

NORM_EPSILON = 1e-5


class Layers:
    """A network's weights under PyTorch's names. `layers / "head"` are those of its part `head`."""

    def __init__(self, arrays: Mapping[str, NDArray], prefix: str = "") -> None:
        self._arrays, self.prefix = arrays, prefix

    def __truediv__(self, part: str | int) -> "Layers":
        return Layers(self._arrays, f"{self.prefix}{part}.")

    def __getitem__(self, name: str) -> NDArray:
        return self._arrays[self.prefix + name]

    def __contains__(self, name: str) -> bool:
        return self.prefix + name in self._arrays

    def weight_and_bias(self) -> tuple[NDArray, NDArray]:
        weight = self["weight"]
        return weight, self["bias"] if "bias" in self else np.zeros(len(weight), np.float32)

    def linear(self, values: NDArray) -> NDArray:
        """Also a convolution, of patches that are flat."""
        weight = self["weight"].reshape(len(self["weight"]), -1)
        # As one matrix, or NumPy would multiply many small ones.
        result = values.reshape(-1, values.shape[-1]) @ weight.T
        if "bias" in self:
            result += self["bias"]
        return result.reshape(*values.shape[:-1], len(weight))

    def perceptron(self, values: NDArray) -> NDArray:
        """A `Sequential` of linear layers with a ReLU between each two."""
        values, index = (self / 0).linear(values), 2
        while f"{index}.weight" in self:
            values, index = (self / index).linear(relu(values)), index + 2
        return values

    def layer_norm(self, values: NDArray) -> NDArray:
        centred = values - values.mean(axis=-1, keepdims=True)
        spread = np.sqrt(np.square(centred).mean(axis=-1, keepdims=True) + NORM_EPSILON)
        return centred / spread * self["weight"] + self["bias"]


def relu(values: NDArray) -> NDArray:
    """In place."""
    return np.maximum(values, 0, out=values)


def sigmoid(logits: NDArray) -> NDArray:
    return 1 / (1 + np.exp(-logits.clip(-30, 30)))


def log_softmax(logits: NDArray) -> NDArray:
    shifted = logits - logits.max(axis=-1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))


def softmax(logits: NDArray) -> NDArray:
    return np.exp(log_softmax(logits))
