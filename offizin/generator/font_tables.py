"""Writing fonts as the Lua tables that tex/fonts.lua reads."""

import json
import shutil
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import count
from pathlib import Path

import regex

from offizin.fonts import Font, Glyph
from offizin.generator.type_case import Choice, Fount

_FIRST_SPARE_CODE = 0x500
"""Low, because embedding a font takes time for every code below its highest."""
_CLUSTER = regex.compile(r".\p{M}+")
_KERNED = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyzſäöüß.,")
_SMALLEST_KERN = 15


class FontTables:
    """The fonts of one lualatex run. TeX sets single codes, so each ligature and cluster gets a spare one."""

    def __init__(self, sources: Iterable[str]) -> None:
        self._fonts: dict[str, Font] = {}
        self._chosen: dict[Choice, str] = {}
        self._fallbacks: dict[str, dict[str, str]] = defaultdict(dict)
        self._codes: dict[str, int] = {}
        self._characters: set[str] = set(map(chr, range(0x21, 0x7F)))
        for source in sources:
            self._characters.update(source, _CLUSTER.findall(source))
        self._spare_codes = (code for code in count(_FIRST_SPARE_CODE) if chr(code) not in self._characters)

    def add_page(self, source: str, founts: dict[Choice, Fount]) -> str:
        """Take up a page's fonts, and return its source with one code for each cluster."""
        for choice, fount in founts.items():
            self._fonts |= {font.name: font for font in (fount.font, *fount.fallbacks.values())}
            self._chosen[choice] = fount.font.name
            self._fallbacks[fount.font.name] |= {text: other.name for text, other in fount.fallbacks.items()}
        return _CLUSTER.sub(lambda cluster: chr(self._code(cluster[0])), source)

    def write(self, folder: Path) -> None:
        stems = {name: f"font{number}" for number, name in enumerate(self._fonts)}
        for name, font in self._fonts.items():
            shutil.copyfile(font.path, folder / f"{stems[name]}.ttf")
            (folder / f"{stems[name]}.lua").write_text(self._font_table(font, stems), "utf-8")
        fonts = _table(
            f"[{_string(f'{c.face} {c.style}')}]='{stems[name]}'" for c, name in self._chosen.items()
        )
        clusters = _table(f"[{code}]={_string(text)}" for text, code in self._codes.items())
        letters = _table(
            f"[{self._code(text)}]={ord(letter)}" for text, letter in self._hyphenation_letters()
        )
        catalogue = f"return {{fonts={fonts},clusters={clusters},hyphenate_as={letters}}}"
        (folder / "catalogue.lua").write_text(catalogue, "utf-8")

    def _code(self, text: str) -> int:
        if len(text) == 1:
            return ord(text)
        if text not in self._codes:
            self._codes[text] = next(self._spare_codes)
        return self._codes[text]

    def _hyphenation_letters(self) -> list[tuple[str, str]]:
        """The patterns know neither long s nor the e above a vowel."""
        clusters = [text for text in self._characters if len(text) > 1]
        modern = [
            unicodedata.normalize("NFC", text.replace("\u0364", "\u0308")).lower()[0] for text in clusters
        ]
        return [("ſ", "s"), *zip(clusters, modern, strict=True)]

    def _font_table(self, font: Font, stems: dict[str, str]) -> str:
        glyphs = {text: font.glyphs[text] for text in (self._characters | _KERNED) & font.glyphs.keys()}
        ligatures = []
        for text in sorted(font.ligatures, key=len):
            if text[:-1] in glyphs and text[-1] in glyphs:
                glyphs[text] = font.ligatures[text]
                ligatures.append(_table(str(self._code(part)) for part in (text[:-1], text[-1], text)))
        shapes = _table(f"[{self._code(text)}]={_glyph_table(glyph)}" for text, glyph in glyphs.items())
        others = self._fallbacks[font.name]
        fallbacks = _table(f"[{self._code(text)}]='{stems[name]}'" for text, name in others.items())
        return (
            f"return {{units_per_em={font.units_per_em},glyphs={shapes},"
            f"ligatures={_table(ligatures)},kerning={_kerning_table(font)},fallbacks={fallbacks}}}"
        )


@lru_cache(maxsize=512)
def _kerning_table(font: Font) -> str:
    rows: dict[str, list[str]] = {}
    kerned = _KERNED & font.glyphs.keys()
    for (first, second), units in font.kerning.items():
        if first in kerned and second in kerned and abs(units) >= _SMALLEST_KERN:
            rows.setdefault(first, []).append(f"[{ord(second)}]={units}")
    return _table(f"[{ord(first)}]={_table(row)}" for first, row in rows.items())


def _glyph_table(glyph: Glyph) -> str:
    left, bottom, right, top = glyph.bounds
    return (
        f"{{index={glyph.index},advance={glyph.advance},left={left},bottom={bottom},right={right},top={top}}}"
    )


def _table(entries: Iterable[str]) -> str:
    return "{" + ",".join(entries) + "}"


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
