"""Counting the runs of letters in each language."""

from functools import cache
from pathlib import Path

from numpy.typing import NDArray

from offizin.language.languages import KIND, VERSION
from offizin.language.letters import LetterModel, bare_word
from offizin.runtime.model_folder import save_arrays
from offizin.storage.text_files import read_text

_MOST_WORDS = 160_000
"""A language with more text would win every close call."""


def learn_languages(corpus: Path, out: Path) -> None:
    """`corpus` holds a text for each language, named as `fr.txt`."""
    texts, arrays = sorted(corpus.glob("??.txt")), dict[str, NDArray]()
    for path in texts:
        words = list(filter(None, map(cache(bare_word), read_text(path).split())))
        model = LetterModel.learn(words[:: -(-len(words) // (2 * _MOST_WORDS))][:_MOST_WORDS], prune=True)
        arrays |= {f"{path.stem}.hashes": model.hashes, f"{path.stem}.levels": model.levels}
    save_arrays(out, KIND, VERSION, {"languages": [path.stem for path in texts]}, arrays)
