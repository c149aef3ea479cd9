"""How much a printed line reads like a heading: a logistic regression over the tagger's features."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import safetensors.numpy

from offizin import files
from offizin.records.features import Sequences
from offizin.records.tagger import SHIPPED
from offizin.records.words import word_spans

_FILE = "headings.safetensors"
SLOTS = 1 << 16


def line_features(texts: Sequence[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The features' values and slots, and how many each text has. A long text weighs no more than a short."""
    words = Sequences.of(texts, [word_spans(text) for text in texts])
    slots = words.features() % SLOTS
    counts = words.lengths * slots.shape[1]
    return np.repeat(1 / np.sqrt(counts.clip(min=1)), counts), slots.ravel(), counts


def heading_odds(texts: Sequence[str]) -> list[float]:
    """In nats, against being a line of an entry."""
    values, slots, counts = line_features(texts)
    owners = np.repeat(np.arange(len(texts)), counts)
    return np.bincount(owners, values * _shipped_weights()[slots], len(texts)).tolist()


@cache
def _shipped_weights() -> np.ndarray:
    return safetensors.numpy.load_file(SHIPPED / _FILE)["weights"].astype(np.float32)


def save_heading_weights(weights: np.ndarray, folder: Path) -> None:
    files.write_bytes(folder / _FILE, safetensors.numpy.save({"weights": weights.astype(np.float16)}))
