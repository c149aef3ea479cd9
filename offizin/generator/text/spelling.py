"""One print shop's habits: long s, e above the vowel, ꝛc., hyphens, quotation marks, older spellings."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

JOINT = "\x06"
"""Marks the seam of a compound until the word is spelled."""

_LETTER = r"[^\W\d_]"
# An s is round where it closes a word or a part of one. Without a dictionary, the parts are known by
# the consonant that follows, by the usual prefixes, and by the endings that take a linking s.
_ROUND_S = re.compile(
    rf"""
    s(?!{_LETTER})
    | (?<={_LETTER})(?<!s)(?<!\bge)(?<!\bbe)(?<!\bver)(?<!\bun)(?<!ch)s(?=[bdfghjlmnqrvwß])
    | (?: (?<=\bau) | (?<=herau) | (?<=hinau) | (?<=vorau) ) s(?!se[nr])
    | (?: (?<=\bda) | (?<=\bde) | (?<=\bdie) ) s(?=sel|seit|jen)
    | (?: (?<=ung) | (?<=heit) | (?<=keit) | (?<=schaft) | (?<=tion) | (?<=tät) | (?<=\bamt) | (?<=\breich)
        | (?<=\bkrieg) | (?<=\blande) | (?<=\bstaat) | (?<=gericht) | (?<=\bvolk) | (?<=\bleben)
        | (?<=\bhandel) | (?<=\bbezirk) | (?<=\bdien)(?=stag) | (?<=\bdonner) | (?<=\bsam)(?=stag)
      ) s(?!te[mnrs]?\b|t\b|ch\b)
    """,
    re.VERBOSE | re.IGNORECASE,
)
# An abbreviation keeps the long s of its word.
_ABBREVIATION = re.compile(r"\b(?:[Kk]ais|Bes|Gutsbes|Jos|ges|russ|sächs|französ|s)\.")
_EARLY_SPELLINGS = (
    (re.compile(r"(?<=[BbrwlZz])ei(?=\b|e\b|de|heit|lich)"), "ey"),
    (re.compile(r"\bsei\b"), "sey"),
    (re.compile(r"(?<=[nr])k(?=(?:e|e[nrs]|t|te|heit)?\b)"), "ck"),
    (re.compile(r"(?<=[nr])z\b"), "tz"),
    (re.compile(r"(?<=au)f\b"), "ff"),
)
_E_ABOVE = str.maketrans({"ä": "aͤ", "ö": "oͤ", "ü": "uͤ"})
_CAPITAL_UMLAUTS = str.maketrans({"Ä": "Ae", "Ö": "Oe", "Ü": "Ue"})
_CAPITAL_UMLAUT = re.compile("[ÄÖÜ](?=[a-zß])")
_ET_CETERA = re.compile(r"\betc\.")


@dataclass(frozen=True, slots=True)
class Spelling:
    """The defaults leave text as it is."""

    blackletter: bool = False
    long_s: bool = False
    e_above: bool = False
    """aͤ, oͤ and uͤ for ä, ö and ü."""
    capital_umlauts: bool = True
    """Without them, Ä is set as Ae."""
    sharp_s: bool = True
    """Without it, ß is set as ss."""
    early: bool = False
    """Spellings from before 1800, such as bey, Werck and auff."""
    et_cetera: str = "etc."
    comma: str = ","
    hyphen: str = "-"
    quotes: tuple[str, str] = ("„", "“")

    @classmethod
    def draw(cls, rng: np.random.Generator, blackletter: bool) -> "Spelling":
        """Habits that belong together, from a random time between 1650 and 1920."""
        age, umlauts, sharp_s, et_cetera, hyphen, quotes = rng.random(6).tolist()
        if blackletter:
            return cls(
                blackletter=True,
                long_s=True,
                e_above=age > 0.68,
                capital_umlauts=age < 0.68 and umlauts < 0.4,
                early=age > 0.84,
                et_cetera="ꝛc." if et_cetera < 0.85 else "etc.",
                comma="/" if age > 0.96 else ",",
                hyphen="⸗" if hyphen < 0.9 else "-",
            )
        return cls(
            long_s=age > 0.86,
            capital_umlauts=umlauts < 0.6,
            sharp_s=sharp_s < 0.55,
            early=age > 0.93,
            et_cetera="&c." if et_cetera < 0.25 else "etc.",
            quotes=("„", "“") if quotes < 0.7 else ("»", "«") if quotes < 0.85 else ("«", "»"),
        )

    def for_antiqua(self) -> "Spelling":
        """The same shop's habits for a foreign word set in Antiqua."""
        if not self.blackletter:
            return replace(self, early=False)
        return Spelling(long_s=self.early, et_cetera="&c." if self.early else "etc.")

    def apply(self, text: str) -> str:
        if self.early:
            for pattern, replacement in _EARLY_SPELLINGS:
                text = pattern.sub(replacement, text)
        if not self.sharp_s:
            text = text.replace("ß", "ss")
        if self.long_s:
            text = " ".join([_with_long_s(word) if "s" in word else word for word in text.split(" ")])
        if not self.capital_umlauts:
            text = _CAPITAL_UMLAUT.sub(lambda umlaut: umlaut[0].translate(_CAPITAL_UMLAUTS), text)
        if self.e_above:
            text = text.translate(_E_ABOVE)
        if "etc." in text:
            text = _ET_CETERA.sub(self.et_cetera, text)
        if self.quotes != ("„", "“"):
            text = text.replace("„", self.quotes[0]).replace("“", self.quotes[1])
        return text.replace(", ", self.comma + " ").replace("-", self.hyphen).replace(JOINT, "")


@lru_cache(maxsize=20_000)
def _with_long_s(word: str) -> str:
    word = _ABBREVIATION.sub(lambda short: short[0].replace("s", "ſ"), word)
    round_at = {match.start() for match in _ROUND_S.finditer(word)}
    return "".join("ſ" if letter == "s" and at not in round_at else letter for at, letter in enumerate(word))
