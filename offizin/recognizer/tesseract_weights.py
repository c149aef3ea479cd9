"""From a `.traineddata` to arrays."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from offizin.errors import InputError
from offizin.recognizer.line_weights import LineWeights
from offizin.recognizer.shapes import TesseractShape
from offizin.recognizer.tesseract_layers import Layer, Matrix, read_layers
from offizin.recognizer.traineddata import FormatError, Slot, split_components
from offizin.recognizer.unicharset import read_symbols

MAKER = "offizin"
_LEAVES = ["Input", "Convolve", "Tanh", "Maxpool", "XYTranspose", "SummLSTM"]
_LEAVES += ["LSTM", "RTLReversed", "LSTM", "LSTM", "Softmax"]
# Tesseract stores candidate, input, forget, output; PyTorch input, forget, candidate, output.
_GATES_FOR_TORCH = (1, 2, 0, 3)


def read_tesseract_weights(path: Path) -> LineWeights:
    """Of an integer or a float model."""
    try:
        return _from_components(path, split_components(path.read_bytes()))
    except FormatError as error:
        raise InputError(
            f"{path}: cannot be loaded, because {error}. Use an LSTM model such as frk, deu or Fraktur."
        ) from error


def _from_components(path: Path, components: dict[int, bytes]) -> LineWeights:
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
    lstms = {"column": column, "rows.0": first, "rows.1": backward, "rows.2": last}
    shape = _checked_shape(source, tanh, list(lstms.values()), softmax)
    arrays = _affine("convolution", tanh.matrices[0]) | _affine("output", outputs[[*symbols, blank]])
    # Tesseract walks a neighbourhood column by column.
    arrays["convolution.weight"] = arrays["convolution.weight"].reshape(-1, 1, 3, 3).swapaxes(2, 3)
    for name, layer in lstms.items():
        arrays |= _lstm_arrays(name, layer)
    arrays = {name: np.ascontiguousarray(array, np.float32) for name, array in arrays.items()}
    is_ours = components.get(Slot.VERSION, b"").startswith(MAKER.encode())
    return LineWeights(path, shape, arrays, tuple(symbols.values()), needs_headroom=not is_ours)


def _checked_shape(source: Layer, tanh: Layer, lstms: list[Layer], softmax: Layer) -> TesseractShape:
    misfit = FormatError("the sizes of its layers do not fit together")
    fits = (
        tanh.matrices[0].shape == (tanh.outputs, 10) and softmax.matrices[0].shape[1] == lstms[-1].outputs + 1
    )
    for before, layer in zip([tanh, *lstms], lstms, strict=False):
        wanted = (layer.outputs, before.outputs + layer.outputs + 1)
        fits &= layer.inputs == before.outputs and all(gate.shape == wanted for gate in layer.matrices)
    if not fits:
        raise misfit
    column, first, backward, last = (layer.outputs for layer in lstms)
    try:
        return TesseractShape(
            height=source.settings[1],
            filters=tanh.outputs,
            column_states=column,
            states=(first, backward, last),
        )
    except ValidationError as error:
        raise misfit from error


def _affine(name: str, matrix: Matrix) -> dict[str, NDArray]:
    return {f"{name}.weight": matrix[:, :-1], f"{name}.bias": matrix[:, -1]}


def _lstm_arrays(name: str, layer: Layer) -> dict[str, NDArray]:
    gates = np.concatenate([layer.matrices[gate] for gate in _GATES_FOR_TORCH])
    return {
        f"{name}.weight_ih_l0": gates[:, : layer.inputs],
        f"{name}.weight_hh_l0": gates[:, layer.inputs : -1],
        f"{name}.bias_ih_l0": gates[:, -1],
        f"{name}.bias_hh_l0": np.zeros(len(gates)),
    }
