"""The model that marks the fields of entries: a conditional random field over hashed features."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import safetensors.numpy
from safetensors import SafetensorError

from offizin import files
from offizin.errors import InputError, MissingDependencyError
from offizin.records.chain import posteriors
from offizin.records.features import GAP_KINDS, Context, Sequences
from offizin.records.fields import MAIN_COLUMNS, Tagged
from offizin.records.words import Span, word_spans
from offizin.storage.stored_files import StoredFile
from offizin.storage.text_files import read_json, read_record
from offizin.version import VERSION

SHIPPED = Path(__file__).parents[1] / "models" / "fields"
DESCRIPTION_FILE, WEIGHTS_FILE = "model.json", "weights.safetensors"
_KIND, _FORMAT_VERSION = "field tagger", 1
_NAME = {*MAIN_COLUMNS["surname"], *MAIN_COLUMNS["given_names"]}
_AFTER_THE_NAME = {"occupation", "street", "firm"}
_FIX = "Copy the model's folder again, or make it anew with --learn."


@dataclass
class Description:
    labels: list[str]
    own_columns: list[str] = field(default_factory=list)
    """The labels that a user added."""
    from_heading: list[str] = field(default_factory=list)
    """The columns that take the nearest heading where the entry has nothing for them."""
    after_heading: list[str] = field(default_factory=list)
    """The columns that have the nearest heading before the entry's own words."""
    vocabulary: dict[str, str] = field(default_factory=dict)
    """By column, the words that it was seen with, between spaces and the commonest first."""


@dataclass
class Tagger:
    description: Description
    keys: np.ndarray
    """The hashes of the known features, sorted."""
    weights: np.ndarray
    """One row a key and one column a label. A last row of zeros stands for all unknown features."""
    transitions: np.ndarray
    name: str = ""

    def rows_of(self, hashes: np.ndarray) -> np.ndarray:
        rows = np.searchsorted(self.keys, hashes).clip(max=len(self.keys) - 1)
        return np.where(self.keys[rows] == hashes, rows, len(self.keys)).astype(np.int32)

    def tag(
        self, texts: Sequence[str], context: Context = Context.UNKNOWN, styles: Sequence[Sequence[int]] = ()
    ) -> list[Tagged]:
        """The texts are neighbours in one list: unless `context` says it, they vote on the order of names.

        `styles` has, for each text, the value of each word's TypeStyle.
        """
        spans = [word_spans(text) for text in texts]
        words = Sequences.of(texts, spans)
        scores = self.weights[self.rows_of(words.features())].sum(1, dtype=np.float64)
        hashes, counts = words.style_features(styles or [()] * len(texts))
        scores += self.weights[self.rows_of(hashes)].sum(1) * counts[:, None]
        tagged = self._decoded(texts, spans, words, scores, context)
        if context is Context.UNKNOWN and (order := name_order(tagged)) is not context:
            return self._decoded(texts, spans, words, scores, order)
        return tagged

    def _decoded(
        self,
        texts: Sequence[str],
        spans: Sequence[list[Span]],
        words: Sequences,
        scores: np.ndarray,
        context: Context,
    ) -> list[Tagged]:
        scores = scores + self.weights[self.rows_of(words.context_features([context] * len(texts)))].sum(1)
        chances = posteriors(scores, self.transitions, words.gaps, words.lengths)
        by_column = chances @ self._same_column
        best = (by_column + 1e-3 * chances).argmax(1)
        sure, labels = by_column[np.arange(len(best)), best], [self.description.labels[at] for at in best]
        return [
            Tagged(text, own, _with_one_name(labels[end - len(own) : end]), sure[end - len(own) : end])
            for text, own, end in zip(texts, spans, np.cumsum(words.lengths), strict=True)
        ]

    @cached_property
    def _same_column(self) -> np.ndarray:
        columns = {label: column for column, labels in MAIN_COLUMNS.items() for label in labels}
        groups = np.array([columns.get(label, f"only {label}") for label in self.description.labels])
        return (groups[:, None] == groups).astype(float)


def _with_one_name(labels: list[str]) -> list[str]:
    """A name after the entry's occupation, street or firm is somebody else's."""
    after = labels.index("surname") if "surname" in labels else len(labels)
    end = next((at for at in range(after, len(labels)) if labels[at] in _AFTER_THE_NAME), len(labels))
    return [*labels[:end], *("rest" if label in _NAME else label for label in labels[end:])]


def name_order(entries: Sequence[Tagged]) -> Context:
    first = last = 0
    for entry in entries:
        names = [label for label in entry.labels if label in ("surname", "forenames")]
        first += names[:1] == ["surname"] and "forenames" in names
        last += names[:1] == ["forenames"] and "surname" in names
    if min(first, last) * 3 >= max(first, last):  # a page may hold lists of both kinds
        return Context.UNKNOWN
    return Context.SURNAME_FIRST if first > last else Context.SURNAME_LAST


def holds_tagger(folder: Path) -> bool:
    content = read_json(folder / DESCRIPTION_FILE) if (folder / DESCRIPTION_FILE).is_file() else None
    return isinstance(content, dict) and content.get("kind") == _KIND


def load_tagger(folder: Path | str | None = None) -> Tagger:
    folder = Path(folder or SHIPPED)
    if not holds_tagger(folder):
        raise MissingDependencyError(f"{folder}: holds no {_KIND}. Name a folder that --learn has made.")
    description = read_record(folder / DESCRIPTION_FILE, Description, _FORMAT_VERSION, _FIX)
    content, count = StoredFile(folder / WEIGHTS_FILE).read(), len(description.labels)
    try:
        stored = safetensors.numpy.load(content)
        keys, transitions = stored["keys"], stored["transitions"].reshape(GAP_KINDS, count, count)
        weights = stored["weights"].reshape(len(keys), count) * stored["scale"]
    except (SafetensorError, KeyError, ValueError) as error:
        raise InputError(
            f"{folder / WEIGHTS_FILE}: is damaged, or belongs to another model. {_FIX}"
        ) from error
    name = f"{folder.resolve().name}@{files.digest(content)}"
    return Tagger(description, keys, np.pad(weights, ((0, 1), (0, 0))), transitions, name)


def save_tagger(tagger: Tagger, folder: Path) -> None:
    """Weights are stored in eight bits."""
    scale = np.abs(tagger.weights).max(keepdims=True).clip(min=1e-6) / np.float32(127)
    weights = np.rint(tagger.weights[:-1] / scale).astype(np.int8)
    stored = {"keys": tagger.keys, "weights": weights, "scale": scale, "transitions": tagger.transitions}
    files.write_bytes(folder / WEIGHTS_FILE, safetensors.numpy.save(stored))
    envelope = {"kind": _KIND, "version": _FORMAT_VERSION, "written_by": f"offizin {VERSION}"}
    content = json.dumps(envelope | asdict(tagger.description), indent=2, ensure_ascii=False)
    files.write_text(folder / DESCRIPTION_FILE, content + "\n")
