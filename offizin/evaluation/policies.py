"""Named answers to two questions: which spellings count as equal, and what is a word."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import regex

from offizin.errors import InputError
from offizin.page.spelling import resolve_ligatures

# What a reader would type, and the shapes that printers and transcribers use for it.
_SHAPES = {
    "-": "⸗=¬\u00ad\u2010\u2013\u2014",
    '"': "„“”«»",
    "'": "‚‘’",
    "/": "⁄",
    "r": "ꝛ",
    "\u0308": "\u0364",
}
_UNIFY_SHAPES = str.maketrans({shape: plain for plain, shapes in _SHAPES.items() for shape in shapes})

_GRAPHEME = regex.compile(r"\X")
_SPACE_BEFORE_PUNCTUATION = regex.compile(r" (?=[.,:;?!])")
_WORD_BOUNDARY = regex.compile(r"\b", flags=regex.WORD | regex.V1)
_WORD_CHARACTER = regex.compile(r"[\p{L}\p{N}\p{Co}]")
_PRIVATE_USE = regex.compile(r"\p{Co}")


def graphemes(text: str) -> list[str]:
    """Characters as a reader counts them: a letter with all its marks is one."""
    return _GRAPHEME.findall(text)


def _tidy(text: str) -> str:
    rows = (row.strip() for row in text.replace("\ufeff", "").splitlines())
    return unicodedata.normalize("NFC", "\n".join(filter(None, rows)))


def _tidy_without_ligatures(text: str) -> str:
    return resolve_ligatures(_tidy(text))


def _fold_for_search(text: str) -> str:
    plain = unicodedata.normalize("NFKC", _tidy_without_ligatures(text)).translate(_UNIFY_SHAPES)
    return _SPACE_BEFORE_PUNCTUATION.sub("", " ".join(unicodedata.normalize("NFC", plain).split()))


def _unicode_words(text: str) -> list[str]:
    # Unicode's rules break around private-use characters, which in transcriptions are letters.
    stand_in = _PRIVATE_USE.sub("x", text)
    cuts = [boundary.start() for boundary in _WORD_BOUNDARY.finditer(stand_in)]
    pieces = (text[start:end] for start, end in zip([0, *cuts], [*cuts, len(text)], strict=True))
    return [piece for piece in pieces if _WORD_CHARACTER.search(piece)]


@dataclass(frozen=True)
class Policy:
    name: str
    description: str
    normalize: Callable[[str], str]
    words: Callable[[str], list[str]]
    """Splits normalised text."""
    level: str = "line"
    """Whether the text of a PAGE file's lines counts, or that of its regions."""


POLICIES = {
    policy.name: policy
    for policy in (
        Policy(
            "exact",
            "Every character counts as written, line breaks too. Words lie between spaces.",
            _tidy,
            str.split,
        ),
        Policy(
            "ligatures",
            "Ligatures equal their letters. Words follow Unicode's rules and leave out punctuation.",
            _tidy_without_ligatures,
            _unicode_words,
            level="region",  # as in dinglehopper, whose figures this policy reproduces
        ),
        Policy(
            "search",
            "Ligatures, long s, line breaks and the shapes of umlauts, hyphens and quotes are folded. "
            "Words lie between spaces.",
            _fold_for_search,
            str.split,
        ),
    )
}
DEFAULT_POLICY = "search"


def find_policy(name: str) -> Policy:
    if name not in POLICIES:
        raise InputError(f"There is no policy {name!r}. Choose one of: {', '.join(POLICIES)}.")
    return POLICIES[name]
