"""A print order: everything that decides what a run's files look like, and the record that lets it resume."""

import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from time import monotonic

import numpy as np

from offizin import files
from offizin.errors import InputError, OffizinError
from offizin.fonts import list_faces
from offizin.fonts.user_faces import user_recipes
from offizin.generator.ageing import PRESETS
from offizin.generator.compositor import compose
from offizin.generator.printable_corpus import forget_corpus, load_printable_corpora
from offizin.generator.styles import Style
from offizin.generator.text import Corpus
from offizin.generator.type_case import reopen_type_case
from offizin.generator.typesetter import SECONDS_TO_START, Copy, OffPaperError, Proof, typeset
from offizin.tools.lualatex import lualatex_version
from offizin.version import VERSION

log = logging.getLogger(__name__)

RECORD_FILE = "run.json"
RECORD_VERSION = 1
DPI_RANGE = (72, 600)
_ATTEMPTS = 4
_HOPELESS_FAILURES = 4
_LANGUAGE = 2


@dataclass(frozen=True)
class Order:
    product: str
    styles: tuple[Style, ...]
    seed: int
    dpi: int
    ageing: str | None
    """A preset, or None for clean print."""
    corpus: Path | None = None
    images: bool = True

    def check(self) -> None:
        """Find what would fail every page, before any work starts."""
        if self.seed < 0:
            raise InputError(f"--seed is {self.seed}. Give 0 or more.")
        if not DPI_RANGE[0] <= self.dpi <= DPI_RANGE[1]:
            raise InputError(f"--dpi is {self.dpi}. Give {DPI_RANGE[0]} to {DPI_RANGE[1]}.")
        if self.ageing is not None and self.ageing not in PRESETS:
            raise InputError(f"There is no ageing preset “{self.ageing}”. Choose from {', '.join(PRESETS)}.")
        lualatex_version()
        reopen_type_case()
        forget_corpus()
        for printable in load_printable_corpora(self.corpus) if self.corpus else ():
            if printable.warning:
                log.warning("%s", printable.warning)

    @contextmanager
    def claim(self, folder: Path) -> Iterator[None]:
        """Record the order in the folder, or make sure that what is there came from the same one."""
        path, record = folder / RECORD_FILE, self._record()
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file. Give --out a folder.")
        if path.exists():
            _compare_records(path, record)
        elif _holds_output(folder):
            raise InputError(f"{folder}: holds files that `gen` did not make. Give --out another folder.")
        else:
            files.write_text(path, json.dumps(record, indent=2, ensure_ascii=False) + "\n")
        with files.locked(folder):  # a second run waits, and then finds the work done
            files.remove_partial_files(folder)
            try:
                yield
            finally:
                # A run that made nothing must not stand in the way of the corrected one.
                if not _holds_output(folder):
                    path.unlink(missing_ok=True)

    def rng(self, index: int, *purpose: int) -> np.random.Generator:
        """Each sheet has its own chance, so that neither the workers nor a restart change it."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(index, *purpose)))

    def proofs(self, indices: Sequence[int]) -> Iterator[tuple[int, Proof | OffizinError]]:
        """Typeset these sheets together. If a few in a row fail before any succeeds, raise the error."""
        started, failures, any_succeeded = monotonic(), 0, False
        for index, result in self._attempts(indices):
            if isinstance(result, Proof):
                any_succeeded = True
            elif not any_succeeded:
                failures += 1
                if (
                    failures >= min(_HOPELESS_FAILURES, len(indices))
                    or monotonic() > started + SECONDS_TO_START
                ):
                    raise result
            yield index, result

    def _attempts(self, indices: Sequence[int]) -> Iterator[tuple[int, Proof | OffizinError]]:
        for attempt in range(_ATTEMPTS):
            copies: dict[int, Copy] = {}
            for index in indices:
                try:
                    copies[index] = self._compose(index, attempt)
                except InputError as error:
                    yield index, error
            indices = []
            results = typeset(list(copies.values()), self.dpi, self.images)
            for index, result in zip(copies, results, strict=True):
                if isinstance(result, OffPaperError) and attempt < _ATTEMPTS - 1:
                    indices.append(index)
                else:
                    yield index, result

    def _compose(self, index: int, attempt: int) -> Copy:
        # The golden ratio spreads the styles evenly, so that even a short run has them all.
        place = (self.rng(0).random() + index * 0.6180339887) % 1
        limits = np.cumsum([style.weight for style in self.styles])
        style = self.styles[int(np.searchsorted(limits, place * limits[-1]))]
        corpora = self._load_corpora()
        corpus = corpora[self.rng(index, _LANGUAGE).integers(len(corpora))] if corpora else None
        return compose(style, self.rng(index, 0, attempt), corpus)

    def _load_corpora(self) -> list[Corpus]:
        return [printable.corpus for printable in load_printable_corpora(self.corpus)] if self.corpus else []

    def _record(self) -> dict[str, object]:
        corpora = self._load_corpora()
        return {
            "version": RECORD_VERSION,
            "offizin": VERSION,
            "product": self.product,
            "style": [
                [style.name, _digest(*(p.read_bytes() for p in style.own_files()))] for style in self.styles
            ],
            "seed": self.seed,
            "dpi": self.dpi,
            "ageing": self.ageing,
            "corpus": _digest(*(corpus.text.encode() for corpus in corpora)) if corpora else None,
            "fonts": fonts_digest(),
        }


def fonts_digest() -> str:
    return _digest(repr((list_faces(), user_recipes())).encode())


def _holds_output(folder: Path) -> bool:
    return any(any(folder.glob(pattern)) for pattern in ("coco.json", "split.json", "pages/page_*", "line_*"))


def _compare_records(path: Path, record: dict[str, object]) -> None:
    try:
        stored = dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: is damaged. Give --out another folder.") from error
    if changed := [key for key in record if key != "offizin" and stored.get(key) != record[key]]:
        raise InputError(
            f"{path.parent}: holds a run with other settings ({', '.join(changed)}). "
            "Give --out another folder, or delete this one."
        )


def _digest(*contents: bytes) -> str:
    return files.digest(b"\0".join(contents))
