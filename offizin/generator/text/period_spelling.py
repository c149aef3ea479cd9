"""The spellings that a modern edition has tidied away, put back by chance: vn for un, geſt for jest."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

_TILDED = dict(zip("aeiou", "ãẽĩõũ", strict=True))
_OLD_CZECH = {"j": "g", "í": "j", "v": "w", "V": "W", "J": "G", "ou": "au", "š": "ſſ"}


@dataclass(frozen=True)
class Habit:
    pattern: str
    replacement: str | Callable[[re.Match[str]], str]
    languages: str = ""
    """Empty for all."""
    before: int = 1700
    """The year by which printers had given it up."""
    shops: float = 0.7
    """The share of those who had it."""
    places: float = 1
    """The share of the places at which they followed it."""


_HABITS = (
    Habit("|".join(_OLD_CZECH), lambda found: _OLD_CZECH[found[0]], "cs", before=1850, shops=0.9),
    Habit(r"\bu(?=\w)", "au", "cs", before=1850, places=0.2),
    Habit(r"a(?=[^\Waeiouy])", "á", "pl", before=1750, places=0.4),
    Habit(r"(?<=\w)e(?=[jm]\b)", "é", "pl", before=1890),
    Habit(r"c(?![sz])", "cz", "hu", before=1920),
    Habit(r"ai(?=(?:s|t|ent)\b)", "oi", "fr", before=1820, shops=0.9),
    Habit("ê", "es", "fr", before=1740),
    Habit(r"é(?=[tc]\w)|è", "e", "fr", before=1740, places=0.7),
    Habit(r"(?<=[oua])i\b", "y", "fr", before=1740),
    Habit(r"és\b", "ez", "fr", before=1760),
    Habit(r"\b[aoe]\b", lambda found: "áóé"["aoe".index(found[0])], "es", before=1910),
    Habit(r"(?<=i)ó(?=n\b)", "o", "es", before=1880),
    Habit(r"\b(?:et|ed)\b", "&", "fr la it", before=1790, shops=0.9),
    Habit("ae", "æ", "la", before=1900, shops=0.85),
    Habit("oe", "œ", "la", before=1900),
    Habit(r"(?<=\w)que\b", "q;", "la", before=1760, places=0.5),
    Habit(r"(?<=\w{3})[eo]\b", lambda found: "èò"["eo".index(found[0])], "la", before=1780, places=0.15),
    Habit("ii", "ij", "la it", before=1760),
    Habit(r"([aeiou])[mn](?![aeiouy])", lambda found: _TILDED[found[1]], "la fr it es pt", 1660, places=0.12),
    Habit(r"(?<=\w)r(?<=[bdhopgvw]r)", "ꝛ", "de la fr en nl", before=1640, shops=0.3),
    Habit(", ", "/ ", "de da sv nl cs pl", before=1730),
    Habit(r"(?<=\w)/ ", "/", before=1730, places=0.5),
    Habit(r"\bund\b", "unnd", "de", places=0.3),
    Habit(r"(?<=\w)[mn](?<=mm|nn)", "\u0304", "de", before=1660, shops=0.3, places=0.3),
    Habit(r"(?<=[tzgbm])u(?=[^\Wn]|\b)", "ů", "de", before=1600, shops=0.4, places=0.5),
    Habit(r"\bi(?=[hmn]\w)", "j", "de"),
    Habit(r"(?<=\w)ei(?=\w)", "ey", "de", places=0.3),
    Habit(r"(?<=[lnraeu])t\b", "dt", "de", places=0.25),
    Habit(r"\bu|(?<=\w)v|U", lambda found: {"u": "v", "v": "u", "U": "V"}[found[0]], before=1660, shops=0.85),
    Habit("j", "i", "fr la it", before=1660),
    Habit("J", "I", "fr la it en", before=1700),
    Habit(r" ([,;:!?])|([;:!?])", lambda found: f" {found[1] or found[2]}", before=1900, shops=0.4),
    Habit(",", " ,", "fr la it es", before=1850, shops=0.3),
    Habit(r"(?<=[^\W\d][,.]) (?=\w)", "", before=1700, shops=0.2, places=0.5),
)


class PeriodSpelling:
    """One shop's habits in one year."""

    def __init__(self, random: Random, language: str, year: int) -> None:
        self._random = random
        self._habits = [
            habit
            for habit in _HABITS
            if language in (habit.languages or language) and year < habit.before
            if random.random() < habit.shops
        ]

    def apply(self, text: str) -> str:
        for habit in self._habits:
            text = re.sub(habit.pattern, self._replacer(habit), text)
        return text

    def _replacer(self, habit: Habit) -> Callable[[re.Match[str]], str]:
        def replace(found: re.Match[str]) -> str:
            if self._random.random() > habit.places:
                return found[0]
            return habit.replacement if isinstance(habit.replacement, str) else habit.replacement(found)

        return replace
