"""A line model as plain arrays, which is all that reading on a CPU needs."""

from dataclasses import dataclass
from pathlib import Path

from numpy.typing import NDArray

from offizin.recognizer.shapes import AnyShape


@dataclass(frozen=True)
class LineWeights:
    source: Path
    """The folder or traineddata."""
    shape: AnyShape
    arrays: dict[str, NDArray]
    """Under PyTorch's names."""
    symbols: tuple[str, ...]
    """What each output stands for: a letter with its marks. One more output, the last, is CTC's blank."""
    needs_headroom: bool = False
    """Tesseract's own models learnt from lines with paper above and below, and misread tight ones."""
