"""Tesseract's `.traineddata` container, and the little-endian values that its components hold."""

import struct
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

SLOT_COUNT = 24
_MOST_SLOTS = 1000
_ABSENT = -1


class Slot(IntEnum):
    CONFIG = 0
    NETWORK = 17
    PUNCTUATION = 18
    WORDS = 19
    NUMBERS = 20
    UNICHARSET = 21
    RECODER = 22
    VERSION = 23


class FormatError(ValueError):
    """The bytes are not what Tesseract writes. Callers add the file's name."""


class Reader:
    """Consumes values from bytes, refusing to read past their end."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._position = 0

    def take(self, count: int) -> bytes:
        end = self._position + count
        if count < 0 or end > len(self._content):
            raise FormatError("it is cut short or damaged")
        taken, self._position = self._content[self._position : end], end
        return taken

    def values(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def value(self, layout: str) -> Any:
        return self.values(layout)[0]

    def text(self) -> str:
        return self.take(self.value("I")).decode("utf-8", errors="replace")

    def array(self, dtype: DTypeLike, count: int) -> NDArray[Any]:
        return np.frombuffer(self.take(count * np.dtype(dtype).itemsize), dtype)


def pack(layout: str, *values: float) -> bytes:
    return struct.pack(f"<{layout}", *values)


def pack_sized(content: str | bytes) -> bytes:
    encoded = content.encode("utf-8") if isinstance(content, str) else content
    return pack("I", len(encoded)) + encoded


def split_components(content: bytes) -> dict[int, bytes]:
    reader = Reader(content)
    count = reader.value("i")
    if not 0 < count <= _MOST_SLOTS:
        raise FormatError("it is not a traineddata file")
    starts = {slot: start for slot, start in enumerate(reader.values(f"{count}q")) if start != _ABSENT}
    edges = [*starts.values(), len(content)]
    if edges != sorted(edges) or edges[0] < 0:
        raise FormatError("it is cut short or damaged")
    return {slot: content[start:end] for (slot, start), end in zip(starts.items(), edges[1:], strict=True)}


def join_components(components: dict[int, bytes]) -> bytes:
    starts = [_ABSENT] * SLOT_COUNT
    position = 4 + 8 * SLOT_COUNT
    for slot in sorted(components):
        starts[slot] = position
        position += len(components[slot])
    return pack(f"i{SLOT_COUNT}q", SLOT_COUNT, *starts) + b"".join(
        map(components.__getitem__, sorted(components))
    )
