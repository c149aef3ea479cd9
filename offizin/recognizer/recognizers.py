"""One interface over the Tesseract binary, a network that we run ourselves, and a vote."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from offizin.errors import InputError
from offizin.page import Image, Line
from offizin.page.model import UNREADABLE
from offizin.recognizer import storage
from offizin.recognizer.decoding import Reading
from offizin.recognizer.inference import Crop, OnnxReader, Reader
from offizin.recognizer.line_weights import LineWeights
from offizin.recognizer.shapes import TransformerShape
from offizin.recognizer.voting import vote
from offizin.recognizer.word_list import WordList, read_words
from offizin.recognizer.words import assemble_line
from offizin.runtime.devices import check_precision, device_name
from offizin.runtime.model_folder import model_name
from offizin.tools import tesseract

_BINARY_PREFIX = "tesseract:"
_SURE_SYMBOL, _FEWEST_FOREIGN_LETTERS = 0.6, 3


class Recognizer(Protocol):
    identity: str
    """The model's name and a digest of its weights and word list."""

    def read_lines(self, images: Sequence[Image]) -> list[Line]:
        """One Line for each image, its words' boxes in that image's pixels. No ink gives no text."""


def load_recognizer(
    spec: str | Path | None = None, words: Path | None = None, device: str = "auto", precision: str = "auto"
) -> Recognizer:
    """`spec` is a model folder, a traineddata's path or installed name, or `tesseract:NAME_OR_PATH`.

    The last runs the Tesseract binary, and None is the shipped model. `words` corrects doubtful words.
    """
    if str(spec) == "tesseract" and not Path("tesseract").exists():
        spec = f"{_BINARY_PREFIX}frk"
    if not str(spec).startswith(_BINARY_PREFIX):
        return NetworkRecognizer(storage.find_source(spec), words, device, precision)
    if words:
        raise InputError(
            f"{words}: the Tesseract binary takes its words from the model. "
            f"Drop '{_BINARY_PREFIX}', or build them in with `offizin ocr train --words`."
        )
    source = storage.find_source(str(spec).removeprefix(_BINARY_PREFIX))
    if source.is_dir():
        found = sorted(source.glob(f"*{tesseract.SUFFIX}"))
        if len(found) != 1:
            raise InputError(f"{source}: holds {len(found)} traineddata files. Name the one to run.")
        source = found[0]
    return BinaryRecognizer(source)


class NetworkRecognizer:
    def __init__(self, source: Path, words: Path | None, device: str, precision: str) -> None:
        place = device_name(device)
        self.voters = [_reader(weights, place, precision) for weights in storage.load_weights(source)]
        companion = storage.companion_of(source)
        self._companion = _reader(storage.load_weights(companion)[0], place, precision) if companion else None
        self._word_list = WordList(read_words(words)) if words else None
        self.identity = _identity(source, [*storage.weight_files(source), *filter(None, (companion, words))])

    def read_lines(self, images: Sequence[Image]) -> list[Line]:
        crops = [Crop.of(image) for image in images]
        return [
            assemble_line(vote(readings), crop.image, crop.rows, self._word_list)
            for crop, readings in zip(crops, self.readings(crops), strict=True)
        ]

    def readings(self, crops: Sequence[Crop]) -> list[tuple[Reading, ...]]:
        """For each line, what each voter reads. A companion votes only where the others are in doubt."""
        readings = list(zip(*(voter.read(crops) for voter in self.voters), strict=True))
        if self._companion:
            doubtful = [index for index, own in enumerate(readings) if _needs_second_opinion(own[0])]
            for index, second in zip(
                doubtful, self._companion.read([crops[i] for i in doubtful]), strict=True
            ):
                readings[index] += (second,)
        return readings


class BinaryRecognizer:
    def __init__(self, traineddata: Path) -> None:
        self._traineddata = traineddata
        self.identity = f"tesseract {tesseract.version()} {_identity(traineddata, [traineddata])}"

    def read_lines(self, images: Sequence[Image]) -> list[Line]:
        crops = [Crop.of(image) for image in images]
        # Given blank paper, the binary invents a word.
        found = iter(
            tesseract.read_lines([crop.image for crop in crops if crop.is_readable], self._traineddata)
        )
        return [next(found) if crop.is_readable else assemble_line([], *crop) for crop in crops]


def _needs_second_opinion(reading: Reading) -> bool:
    is_foreign = sum(place.symbol == UNREADABLE for place in reading) >= _FEWEST_FOREIGN_LETTERS
    return not is_foreign and any(place.confidence < _SURE_SYMBOL for place in reading)


def _reader(weights: LineWeights, device: str, precision: str) -> Reader:
    check_precision(precision)
    if device == "cpu" and precision != "bf16" and not isinstance(weights.shape, TransformerShape):
        return OnnxReader(weights, in_integers=precision == "auto")
    from offizin.recognizer.line_model import LineModel
    from offizin.recognizer.torch_reader import TorchReader

    return TorchReader(LineModel.of(weights), device, precision)


def _identity(source: Path, contents: Sequence[Path]) -> str:
    digest = hashlib.sha256()
    for path in contents:
        digest.update(path.read_bytes())
    name = "default" if source == storage.SHIPPED_MODEL else model_name(source)
    return f"{name}@{digest.hexdigest()[:12]}"
