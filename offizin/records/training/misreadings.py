"""A recogniser's errors and a printer's abbreviations, mixed into training text."""

import re
from random import Random

from offizin.records.training.examples import Choices, Example

_GROUPS = (
    *("ceo", "nu", "nm", "il1t", "rt", "fsl", "hb", "kt", "ao", "vy", "gq", "rx", "dbv", "Il1J", "BV", "NR"),
    *(
        "CEG",
        "SG",
        "MW",
        "AU",
        "KR",
        "O0o",
        "S5s",
        "38",
        "17",
        "4A",
        "69",
        ",.",
        ",.",
        ",;",
        "-=",
        "-.",
        "({l",
        ")j",
    ),
)
_LOOK_ALIKES = {
    letter: "".join(group.replace(letter, "") for group in _GROUPS if letter in group)
    for letter in "".join(_GROUPS)
}
_SPECKS = "*.,'-|:!1il—„"
_RATES = (0, 0, 0.01, 0.02, 0.04, 0.08)
_LONG_WORD = re.compile(r"[^\W\d_]{5,}(?= )")
_SHORTENED = Choices(["forenames", "occupation", "street", "district", "rest"])
_SHARE_ABBREVIATED = 0.3
_REST = Choices(["rest"])


def abbreviated(example: Example, random: Random) -> Example:
    """Now and then with one word cut short, as each directory has abbreviations of its own."""
    words = [word for word in _LONG_WORD.finditer(example.text) if example.choices[word.start()] & _SHORTENED]
    if not words or random.random() > _SHARE_ABBREVIATED:
        return example
    start, end = random.choice(words).span()
    cut = random.randrange(start + 2, end - 1)
    text, choices = (
        example.text[:cut] + "." + example.text[end:],
        example.choices[: cut + 1] + example.choices[end:],
    )
    return Example(text, choices, example.context)


def misread(example: Example, random: Random) -> Example:
    rate = random.choice(_RATES)
    if not rate:
        return example
    pieces = []
    for letter, choices in zip(example.text, example.choices, strict=True):
        # Small marks suffer more than letters.
        is_hit = random.random() < (rate if letter.isalnum() or letter == " " else 2.5 * rate)
        pieces.append((_misreading(letter, random) if is_hit else letter, choices))
    if random.random() < 2 * rate:
        pieces.append((" " + random.choice(_SPECKS), _REST))
    if random.random() < rate and example.text[:1].isalpha():
        pieces.insert(0, (random.choice("*.'|:!i") + " ", _REST))
    return Example.of_pieces(pieces, example.context)


def _misreading(letter: str, random: Random) -> str:
    chance = random.random()
    if chance < 0.25 or letter == " ":
        return ""
    if chance < 0.33:
        return letter + random.choice("  .il")
    if chance < 0.38:
        return letter.swapcase()
    return random.choice(_LOOK_ALIKES.get(letter) or ("aeinrstlu" if letter.isalpha() else _SPECKS))
