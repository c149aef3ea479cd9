"""From a `.traineddata` to a PyTorch network, and back."""

from pathlib import Path

import numpy as np
import torch
from pydantic import ValidationError
from torch import Tensor, nn

from offizin.errors import InputError
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.networks import TesseractNetwork, TesseractShape
from offizin.recognizer.tesseract_layers import Layer, Matrix, read_layers, write_layers
from offizin.recognizer.traineddata import FormatError, Slot, split_components
from offizin.recognizer.unicharset import read_symbols, write_recoder, write_unicharset
from offizin.version import VERSION

_MAKER = "offizin"
_LEAVES = ["Input", "Convolve", "Tanh", "Maxpool", "XYTranspose", "SummLSTM"]
_LEAVES += ["LSTM", "RTLReversed", "LSTM", "LSTM", "Softmax"]
# Tesseract stores candidate, input, forget, output; PyTorch input, forget, candidate, output.
_GATES_FOR_TORCH, _GATES_FOR_TESSERACT = (1, 2, 0, 3), (2, 0, 1, 3)


def read_traineddata(path: Path) -> LineModel:
    """Load an integer or a float model."""
    try:
        return _from_components(split_components(path.read_bytes()))
    except FormatError as error:
        raise InputError(
            f"{path}: cannot be loaded, because {error}. Use an LSTM model such as frk, deu or Fraktur."
        ) from error


def to_components(model: LineModel, *, integer: bool) -> dict[int, bytes]:
    """Everything that a traineddata needs but dictionaries."""
    model = model.with_symbols([" ", *(symbol for symbol in model.symbols if symbol != " ")])
    network = model.network
    if not isinstance(network, TesseractNetwork):
        raise InputError("Tesseract cannot run a CNN-LSTM of another shape. Train with --engine tesseract.")
    shape = network.shape
    spec = "[1,{},0,1Ct3,3,{}Mp3,3Lfys{}Lfx{}Lrx{}Lfx{}O1c{}]".format(
        shape.height, shape.filters, shape.column_states, *shape.states, network.output.out_features
    )
    return {
        Slot.NETWORK: write_layers(_to_layers(network), spec, integer=integer),
        Slot.UNICHARSET: write_unicharset(model.symbols),
        Slot.RECODER: write_recoder(model.symbols),
        Slot.VERSION: f"{_MAKER} {VERSION}".encode(),
    }


def _from_components(components: dict[int, bytes]) -> LineModel:
    if Slot.NETWORK not in components or Slot.UNICHARSET not in components:
        raise FormatError("it holds no LSTM network")
    root, blank = read_layers(components[Slot.NETWORK])
    layers = [layer for layer in root.walk() if layer.kind != "Series"]
    if [layer.kind for layer in layers] != _LEAVES:
        raise FormatError("its network is not of the form Ct3,3 Mp3,3 Lfys Lfx Lrx Lfx")
    source, convolve, tanh, pool, _, column, first, _, backward, last, softmax = layers
    if (source.settings[3], convolve.settings, pool.settings) != (1, (1, 1), (3, 3)):
        raise FormatError("its network does not begin with grey input and Ct3,3 Mp3,3")
    outputs = softmax.matrices[0]
    if not 0 <= blank < len(outputs):
        raise FormatError("its alphabet does not fit its network")
    symbols = read_symbols(components[Slot.UNICHARSET], components.get(Slot.RECODER), len(outputs), blank)
    # Tesseract walks a neighbourhood column by column.
    weights = _affine("convolution", tanh.matrices[0]) | _affine("output", outputs[[*symbols, blank]])
    try:
        weights["convolution.weight"] = weights["convolution.weight"].reshape(-1, 1, 3, 3).transpose(2, 3)
        for name, layer in {"column": column, "rows.0": first, "rows.1": backward, "rows.2": last}.items():
            weights |= _lstm_weights(name, layer)
        shape = TesseractShape(
            height=source.settings[1],
            filters=tanh.outputs,
            column_states=column.outputs,
            states=(first.outputs, backward.outputs, last.outputs),
        )
        network = TesseractNetwork(shape, len(symbols) + 1)
        network.load_state_dict(weights)
    except (RuntimeError, ValueError, ValidationError) as error:
        raise FormatError("the sizes of its layers do not fit together") from error
    is_ours = components.get(Slot.VERSION, b"").startswith(_MAKER.encode())
    return LineModel(network, tuple(symbols.values()), needs_headroom=not is_ours)


def _affine(name: str, matrix: Matrix) -> dict[str, Tensor]:
    values = torch.from_numpy(matrix).float()
    return {f"{name}.weight": values[:, :-1], f"{name}.bias": values[:, -1]}


def _lstm_weights(name: str, layer: Layer) -> dict[str, Tensor]:
    gates = torch.from_numpy(np.concatenate([layer.matrices[gate] for gate in _GATES_FOR_TORCH])).float()
    return {
        f"{name}.weight_ih_l0": gates[:, : layer.inputs],
        f"{name}.weight_hh_l0": gates[:, layer.inputs : -1],
        f"{name}.bias_ih_l0": gates[:, -1],
        f"{name}.bias_hh_l0": torch.zeros(len(gates)),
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
