"""A user's corpus, less the odd word that no font can print."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from offizin.errors import InputError
from offizin.generator.latex import printable
from offizin.generator.text import Corpus, load_corpus
from offizin.generator.text.languages import GERMAN, language_of
from offizin.generator.type_case import name_undrawn, undrawn_characters

# More than this is not a stray quotation, but a script that the user wants and must add a font for.
_MOST_LEFT_OUT = 0.002


@dataclass(frozen=True)
class PrintableCorpus:
    corpus: Corpus
    warning: str | None = None
    """Names what was left out."""


def load_printable_corpora(path: Path) -> list[PrintableCorpus]:
    """The one of a file, or one for each text file of a folder, in the language that its name gives."""
    if not path.is_dir():
        return [load_printable_corpus(path)]
    texts = sorted(text for text in path.glob("[!.]*") if text.suffix.lower() == ".txt")
    if not texts:
        raise InputError(f"{path}: holds no .txt file. Put one in for each language, such as fr.txt.")
    return [load_printable_corpus(text, language_of(text)) for text in texts]


def load_printable_corpus(path: Path, language: str = GERMAN) -> PrintableCorpus:
    return _load(path, language, path.stat().st_mtime_ns if path.is_file() else 0)


def forget_corpus() -> None:
    """A font that was added since may draw what was left out."""
    _load.cache_clear()


@cache
def _load(path: Path, language: str, _modified: int) -> PrintableCorpus:
    corpus = replace(load_corpus(path), language=language)
    undrawn = undrawn_characters(corpus.text)
    if not undrawn:
        return PrintableCorpus(corpus)

    def is_printable(text: str) -> bool:
        text = printable(text)
        return not any(character in text for character in undrawn)

    rows = [
        row if is_printable(row) else " ".join(filter(is_printable, row.split()))
        for row in corpus.text.splitlines()
    ]
    rest = Corpus("".join(f"{row}\n" for row in rows if row), language)
    left_out = corpus.word_count - rest.word_count
    fault = f"{path}: {name_undrawn(undrawn)}."
    if left_out > _MOST_LEFT_OUT * corpus.word_count:
        raise InputError(f"{fault} Remove such words, or add a font that has them with `offizin fonts add`.")
    return PrintableCorpus(rest, f"{fault} Such words are left out: {left_out} of {corpus.word_count}.")
