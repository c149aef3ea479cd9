"""From a `.traineddata` to a PyTorch network, and back."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from offizin.errors import InputError
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.recurrent import TesseractNetwork
from offizin.recognizer.tesseract_layers import Layer, Matrix, write_layers
from offizin.recognizer.tesseract_weights import MAKER, read_tesseract_weights
from offizin.recognizer.traineddata import Slot
from offizin.recognizer.unicharset import write_recoder, write_unicharset
from offizin.version import VERSION

# PyTorch stores input, forget, candidate, output; Tesseract candidate, input, forget, output.
_GATES_FOR_TESSERACT = (2, 0, 1, 3)


def read_traineddata(path: Path) -> LineModel:
    """Load an integer or a float model."""
    return LineModel.of(read_tesseract_weights(path))


def to_components(model: LineModel, *, integer: bool) -> dict[int, bytes]:
    """Everything that a traineddata needs but dictionaries."""
    model = model.with_symbols([" ", *(symbol for symbol in model.symbols if symbol != " ")])
    network = model.network
    if not isinstance(network, TesseractNetwork):
        raise InputError("Tesseract cannot run a network of this shape. Train with --engine tesseract.")
    shape = network.shape
    spec = "[1,{},0,1Ct3,3,{}Mp3,3Lfys{}Lfx{}Lrx{}Lfx{}O1c{}]".format(
        shape.height, shape.filters, shape.column_states, *shape.states, network.output.out_features
    )
    return {
        Slot.NETWORK: write_layers(_to_layers(network), spec, integer=integer),
        Slot.UNICHARSET: write_unicharset(model.symbols),
        Slot.RECODER: write_recoder(model.symbols),
        Slot.VERSION: f"{MAKER} {VERSION}".encode(),
    }


def _to_layers(network: TesseractNetwork) -> Layer:
    height, filters, output = network.shape.height, network.shape.filters, network.output
    kernel = _matrix(network.convolution.weight.transpose(2, 3).flatten(1), network.convolution.bias)
    first, backward, last = (_lstm_layer("LSTM", lstm) for lstm in network.rows)
    return _holding(
        "Series",
        Layer("Input", height, 1, (1, height, 0, 1, 0)),
        _holding("Series", Layer("Convolve", 1, 9, (1, 1)), Layer("Tanh", 9, filters, (), [kernel])),
        Layer("Maxpool", filters, filters, (3, 3)),
        _holding("XYTranspose", _lstm_layer("SummLSTM", network.column)),
        first,
        _holding("RTLReversed", backward),
        last,
        Layer("Softmax", output.in_features, output.out_features, (), [_matrix(output.weight, output.bias)]),
    )


def _holding(kind: str, *children: Layer) -> Layer:
    return Layer(kind, children[0].inputs, children[-1].outputs, children=list(children))


def _lstm_layer(kind: str, lstm: nn.Module) -> Layer:
    from_input, from_state, bias, second_bias = lstm.parameters()
    gates = np.split(_matrix(from_input, from_state, bias + second_bias), 4)
    inputs, states = from_input.shape[1], from_state.shape[1]
    return Layer(kind, inputs, states, (inputs + states,), [gates[gate] for gate in _GATES_FOR_TESSERACT])


def _matrix(*columns: Tensor | None) -> Matrix:
    return torch.column_stack([part for part in columns if part is not None]).detach().double().numpy()
