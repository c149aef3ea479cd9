"""What a training run starts from: a trained model, or a new CNN-LSTM of some shape."""

import re
from pathlib import Path

import torch
from pydantic import ValidationError

from offizin.errors import InputError
from offizin.recognizer import storage
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.networks import build_network
from offizin.recognizer.shapes import CnnLstmShape, ConvolutionalShape, TesseractShape

PRESETS = {"paper-small": "40,60:200", "paper": "80,100:200,200", "paper-large": "128,128:600,600"}
"""The three networks of Brandt Skelbye and Dannélls (2021), as FILTERS:STATES."""
CONVOLUTIONAL = "convolutional"


def new_models(shape: str, height: int | None, count: int, seed: int) -> list[LineModel]:
    kind, stated = (ConvolutionalShape, {}) if shape == CONVOLUTIONAL else (CnnLstmShape, _sizes(shape))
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
            f"There is no shape '{shape}'. Choose {CONVOLUTIONAL}, {', '.join(PRESETS)}, "
            "or give FILTERS:STATES as in 40,60:200."
        )
    stated = {"filters": parts[1].split(","), "states": parts[2].split(","), "dropout": parts[3]}
    return {key: value for key, value in stated.items() if value}


def trained_models(base: str | Path | None, height: int | None, count: int) -> list[LineModel]:
    """`count` models, taken in turn from the base's voters."""
    voters = storage.load_line_models(storage.find_source(base))
    for network in (voter.network for voter in voters):
        if height and height != network.shape.height:
            if not isinstance(network.shape, TesseractShape):
                raise InputError(
                    f"{base}: its network is built for a height of {network.shape.height}. Drop --height."
                )
            # Its first LSTM walks down each column, however long.
            network.shape = network.shape.model_copy(update={"height": height})
    return [voters[index % len(voters)] for index in range(count)]
