"""How much a printed line reads like a heading: a logistic regression over the tagger's features."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import safetensors.numpy
from scipy.sparse import csr_matrix

from offizin import files
from offizin.records.features import Sequences
from offizin.records.tagger import SHIPPED
from offizin.records.words import word_spans

_FILE = "headings.safetensors"
_SLOTS = 1 << 16


def line_features(texts: Sequence[str]) -> csr_matrix:
    """One row a text. A long text weighs no more than a short one."""
    words = Sequences.of(texts, [word_spans(text) for text in texts])
    slots = words.features() % _SLOTS
    counts = words.lengths * slots.shape[1]
    shares = np.repeat(1 / np.sqrt(counts.clip(min=1)), counts)
    return csr_matrix((shares, slots.ravel(), np.append(0, counts.cumsum())), (len(texts), _SLOTS))


def heading_odds(texts: Sequence[str]) -> list[float]:
    """In nats, against being a line of an entry."""
    return (line_features(texts) @ _shipped_weights()).tolist()


@cache
def _shipped_weights() -> np.ndarray:
    return safetensors.numpy.load_file(SHIPPED / _FILE)["weights"].astype(np.float32)


def save_heading_weights(weights: np.ndarray, folder: Path) -> None:
    files.write_bytes(folder / _FILE, safetensors.numpy.save({"weights": weights.astype(np.float16)}))
