"""What a training run starts from: a trained model, or a new network of some shape."""

import re
from pathlib import Path

import torch
from pydantic import ValidationError

from offizin.errors import InputError
from offizin.recognizer import storage
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.networks import build_network
from offizin.recognizer.shapes import (
    AnyShape,
    CnnLstmShape,
    ConvolutionalShape,
    TesseractShape,
    TransformerShape,
)

PRESETS = {"paper-small": "40,60:200", "paper": "80,100:200,200", "paper-large": "128,128:600,600"}
"""The three networks of Brandt Skelbye and Dannélls (2021), as FILTERS:STATES."""
_NAMED_SHAPES: dict[str, type[AnyShape]] = {
    "convolutional": ConvolutionalShape,
    "transformer": TransformerShape,
}
_SHIPPED, _FIRST_ALPHABET = "default-2", 296


def new_models(shape: str, height: int | None, count: int, seed: int) -> list[LineModel]:
    kind, stated = (_NAMED_SHAPES[shape], {}) if shape in _NAMED_SHAPES else (CnnLstmShape, _sizes(shape))
    try:
        checked = kind.model_validate(stated | ({"height": height} if height else {}))
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"--shape {shape}: cannot have these {problem['loc'][0]}. {problem['msg']}."
        ) from None
    with torch.random.fork_rng([]):
        torch.manual_seed(seed)
        return [LineModel(build_network(checked, 2), (" ",)) for _ in range(count)]


def _sizes(shape: str) -> dict[str, object]:
    parts = re.fullmatch(r"(\d+(?:,\d+)*):(\d+(?:,\d+)*)(?::(\d*\.?\d+))?", PRESETS.get(shape, shape))
    if not parts:
        raise InputError(
            f"There is no shape '{shape}'. Choose {', '.join([*_NAMED_SHAPES, *PRESETS])}, "
            "or give FILTERS:STATES as in 40,60:200."
        )
    stated = {"filters": parts[1].split(","), "states": parts[2].split(","), "dropout": parts[3]}
    return {key: value for key, value in stated.items() if value}


def start_name(base: str | Path | None) -> str:
    """As a run records it."""
    return _SHIPPED if storage.find_source(base) == storage.SHIPPED_MODEL else Path(str(base)).name


def began_from_first_model(base: str | Path | None, stored_name: str | None) -> bool:
    """Whether a run began from the shipped model at a time when that was Tesseract's network."""
    return start_name(base) == _SHIPPED and stored_name in ("default", storage.SHIPPED_MODEL.name)


def first_model() -> LineModel:
    """Its shape and alphabet, for a checkpoint to fill."""
    (model,) = storage.load_line_models(storage.SHIPPED_MODEL / storage.TRAINEDDATA)
    return model.with_symbols(model.symbols[:_FIRST_ALPHABET])


def trained_models(base: str | Path | None, for_tesseract: bool) -> list[LineModel]:
    """The base's voters."""
    source = storage.find_source(base)
    return storage.load_line_models((for_tesseract and storage.companion_of(source)) or source)


def as_transformer(model: LineModel, base: str | Path | None, seed: int) -> LineModel:
    """It reads as the convolutional network does, until it is trained."""
    if isinstance(model.shape, TransformerShape):
        return model
    if not isinstance(model.shape, ConvolutionalShape):
        raise InputError(
            f"{base}: a transformer cannot start from an LSTM. Drop --from, or use --engine lstm."
        )
    with torch.random.fork_rng([]):
        torch.manual_seed(seed)
        shape = TransformerShape(**model.shape.model_dump(exclude={"kind"}))
        network = build_network(shape, len(model.symbols) + 1)
    network.load_state_dict(model.network.state_dict(), strict=False)
    return LineModel(network, model.symbols)


def fitted(
    voters: list[LineModel], base: str | Path | None, height: int | None, count: int
) -> list[LineModel]:
    """`count` models of this height, taken from the voters in turn."""
    for network in (voter.network for voter in voters):
        if height and height != network.shape.height:
            if not isinstance(network.shape, TesseractShape):
                raise InputError(
                    f"{base or 'default'}: needs a height of {network.shape.height}. Drop --height."
                )
            # Its first LSTM walks down each column, however long.
            network.shape = network.shape.model_copy(update={"height": height})
    return [voters[index % len(voters)] for index in range(count)]
