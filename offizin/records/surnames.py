"""Finding the surname in a directory's entry."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

import regex

_DITTO = re.compile(r"""(?:[-—–―⸗=„“”"»«〃]+|,,)\s*""")
_HOUSE_NUMBER = regex.compile(r"\W*\d+[a-z]?\.?\s+(?:[EV]\.\s+)?")
_ADDRESS_FORMS = regex.compile(
    r"(?:(?:Hrn?|Herrn?|Fr|Frau|Frl|Fräul(?:ein)?|J[gu]?n?g?fr|Jungfer|Mad(?:ame)?|Mad?lle|Dem|M[sſ]tr)\b\.?\s*)+"
)
# As in "Hr. Advokat, Heinr. Klette": one word or one phrase, and then a name of several words.
_AFTER_A_TITLE = regex.compile(
    r"\S+\s+[^\s,.]+(?:\s\p{Ll}+\s[^\s,.]+)?,\s*(?P<name>\p{Lu}\p{L}*\.?(?:\s\p{Lu}\p{L}*\.?)+)"
)
_WORD = regex.compile(r"\p{L}[\p{L}\p{M}'’⸗-]*\.?")
_PARTICLES = {
    "von",
    "v.",
    "van",
    "vom",
    "zu",
    "zur",
    "de",
    "del",
    "della",
    "di",
    "du",
    "le",
    "la",
    "der",
    "ter",
}
_WIDOW = regex.compile(r"W(we|ttwe|itt?we|itt|ittib|w)\.?|geb\.|verw\.|[sſ]en\.|jun\.")


def puts_surname_last(entries: Iterable[str]) -> bool:
    """Whether most entries begin with given names, or with Herr or Frau and more than a surname."""
    votes = []
    for entry in entries:
        head = _head(entry)
        addressed = _ADDRESS_FORMS.match(head)
        words = _WORD.findall(head[addressed.end() if addressed else 0 :])
        if words and not _DITTO.match(entry):
            votes.append(len(words) > 1 and (bool(addressed) or _begins_with_given_name(words)))
        elif len(words) > 2 and not words[-1].endswith(".") and words[-1] not in _given_names():
            votes.append(_begins_with_given_name(words))  # a whole name follows the ditto mark
    return 2 * sum(votes) > len(votes)


def _begins_with_given_name(words: Sequence[str]) -> bool:
    first, last = (word.replace("ſ", "s") in _given_names() for word in (words[0], words[-1]))
    return words[0].endswith(".") or (first and not last)


@cache
def _given_names() -> frozenset[str]:
    from faker.providers.person.de_DE import Provider

    return frozenset(Provider.first_names)


def surname_of(entry: str, previous: str, surname_last: bool) -> str:
    """`previous` is what a ditto mark stands for. Where given names lead, it stands for Herr or Frau."""
    if not surname_last and _DITTO.match(entry):
        return previous
    head = _head(entry)
    if surname_last and (named := _AFTER_A_TITLE.match(entry)):
        head = named["name"]
    if addressed := _ADDRESS_FORMS.match(head):
        head = head[addressed.end() :]
    words = [word for word in _WORD.findall(head) if not _WIDOW.fullmatch(word)]
    if surname_last or addressed:
        # The name ends where the first word in small letters, other than a particle, begins.
        end = next((i for i, w in enumerate(words) if w[0].islower() and w not in _PARTICLES), len(words))
        words = words[:end][::-1]
    names = [word for word in words if word.lower() not in _PARTICLES] or words
    return names[0].rstrip(".") if names else ""


def begins_with_ditto(line: str) -> bool:
    ditto = _DITTO.match(line)
    return bool(ditto and line[ditto.end() :][:1].isupper())


def _head(entry: str) -> str:
    number = _HOUSE_NUMBER.match(entry)
    return re.split(r"[,;:(]", entry[number.end() if number else 0 :].lstrip(", "), maxsplit=1)[0]
