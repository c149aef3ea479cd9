"""Which pages of the data sets are trained on, and which are held back."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from offizin.formats.datasets import LabelledPage, open_pages, validation_stems

_HELD_BACK_EVERY = 10

Entry = tuple[Path, LabelledPage]


@dataclass
class Split:
    """Both lists are shuffled, with the data sets mixed so that every beginning holds some of each."""

    training: list[Entry] = field(default_factory=list)
    validation: list[Entry] = field(default_factory=list)

    @property
    def digest(self) -> str:
        stems = "\n".join(page.stem for _, page in self.training + self.validation)
        return f"{zlib.crc32(stems.encode(errors='replace')):08x}"


def split_pages(data: Sequence[Path], need_images: bool = True) -> Split:
    """A set's `split.json` is followed. Otherwise each tenth page is held back, so none of fewer."""
    training, validation = [], []
    for path in data:
        pages = sorted(
            open_pages(path, need_images), key=lambda page: zlib.crc32(page.stem.encode(errors="replace"))
        )
        held = validation_stems(path)
        if held is None or all(page.stem in held for page in pages):
            held = {page.stem for page in pages[_HELD_BACK_EVERY - 1 :: _HELD_BACK_EVERY]}
        training.append([(path, page) for page in pages if page.stem not in held])
        validation.append([(path, page) for page in pages if page.stem in held])
    return Split(_interleaved(training), _interleaved(validation))


def set_weight(pages: int) -> float:
    """A set's share of the training: 40 real pages beside 4,000 generated ones get a tenth."""
    return math.sqrt(pages)


def _interleaved(sets: Sequence[Sequence[Entry]]) -> list[Entry]:
    placed = [(rank / set_weight(len(part)), entry) for part in sets for rank, entry in enumerate(part)]
    return [entry for _, entry in sorted(placed, key=lambda pair: pair[0])]
