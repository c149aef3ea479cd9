"""The shipped languages, and finding which of them a text is in."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from offizin.errors import InputError
from offizin.language.letters import LetterModel, Runs
from offizin.runtime import model_folder

SHIPPED_MODEL = Path(__file__).parents[1] / "models" / "languages"
KIND, VERSION = "languages", 1
_LEAST_SHARE, _LEAST_WORDS = 0.08, 20
_ROUNDS = 12


@cache
def letter_models() -> Mapping[str, LetterModel]:
    """By ISO 639-1 code."""
    codes = model_folder.read_description(SHIPPED_MODEL, KIND, VERSION)["languages"]
    arrays = model_folder.read_arrays(SHIPPED_MODEL)
    return {code: LetterModel(arrays[f"{code}.hashes"], arrays[f"{code}.levels"]) for code in codes}


def parse_languages(languages: str | Iterable[str]) -> tuple[str, ...]:
    """Check codes such as "cs,de" before any work is done."""
    listed = languages if isinstance(languages, str) else ",".join(languages)
    codes = tuple(dict.fromkeys(listed.lower().replace(",", " ").replace("+", " ").split()))
    for code in codes:
        if code not in letter_models():
            raise InputError(f"there is no language {code!r}. Choose from {', '.join(letter_models())}.")
    return codes


def log_chances(words: Sequence[str]) -> NDArray[np.float64]:
    """Languages x bare words."""
    runs = Runs(words)
    return np.array([model.log_chances(runs) for model in letter_models().values()])


def rarity(word: str) -> float:
    """Of a bare word's letters, taken one by one and over all languages, in nats."""
    return -sum(math.log(_letter_shares().get(letter, 0) + 1e-5) for letter in word)


@cache
def _letter_shares() -> Mapping[str, float]:
    shares: dict[str, float] = defaultdict(float)
    for model in letter_models().values():
        total = sum(model.letters.values()) * len(letter_models())
        for letter, count in model.letters.items():
            shares[letter] += count / total
    return shares


def find_languages(passages: Sequence[Sequence[str]]) -> dict[str, float]:
    """The shares of the languages, the largest first. Each passage of bare words is in one language."""
    words = [word for passage in passages for word in passage]
    if len(words) < _LEAST_WORDS:
        return {}
    lengths = np.array([len(passage) for passage in passages])
    scores = np.add.reduceat(log_chances(words), np.cumsum(lengths) - lengths, axis=1)
    chances, shares = np.exp(scores - scores.max(axis=0)), np.ones(len(scores))
    for _ in range(_ROUNDS):
        beliefs = chances * (shares[:, None] + 1e-9)
        shares = (beliefs / beliefs.sum(axis=0)) @ lengths / len(words)
    found = sorted(zip(shares.tolist(), letter_models(), strict=True), reverse=True)
    found = [(share, code) for share, code in found if share >= min(_LEAST_SHARE, found[0][0])]
    return {code: share / sum(share for share, _ in found) for share, code in found}
