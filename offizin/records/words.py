"""An entry as the tagger sees it: words, with the punctuation between them."""

import unicodedata
from functools import lru_cache

import regex

from offizin.page.spelling import plain_spelling

# Punctuation is a word only where it may be a ditto mark: at the start, or standing by itself.
_WORD = regex.compile(
    r"""[\p{L}\p{N}\p{M}\ue42c\ue644\ue72b\ueada-\ueedc\uf4f9\uf502]+
    | ^(?:,,|[^\s(\[]) | (?<=[\s,])[-⸗=„“”"»«](?=[\s,.]|$) | [^\s.,;:()\[\]\-⸗=¬'’„“”"»«]""",
    regex.VERBOSE,
)
_HYPHENS = str.maketrans("=¬–—―’[]", "-----'()")

Span = tuple[int, int]


def word_spans(text: str) -> list[Span]:
    return [match.span() for match in _WORD.finditer(text)]


@lru_cache(maxsize=100_000)
def folded(text: str) -> str:
    """In small letters, without accents or old shapes, which recognisers and typists confuse."""
    letters = unicodedata.normalize("NFD", plain_spelling(text).casefold().translate(_HYPHENS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def letters_of(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))
