"""Reading a font's kerning pairs, from its GPOS table or the older kern table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from fontTools.ttLib import TTFont

from offizin.fonts.features import lookup_tables

_PAIR_LOOKUP = 2
# Metal type was hardly kerned, so the pairs of the common characters are enough.
_BEYOND_ASCII = "äöüÄÖÜßſ"


def read_kerning(font: TTFont, glyph_names: Mapping[str, str]) -> dict[tuple[str, str], int]:
    """The change of advance, in the font's own units, between two characters of `glyph_names`."""
    texts = {name: text for text, name in glyph_names.items() if text.isascii() or text in _BEYOND_ASCII}
    pairs: dict[tuple[str, str], int] = {}
    for first, second, value in _pairs(font, texts):
        if first in texts and second in texts:
            pairs.setdefault((texts[first], texts[second]), value)
    return {pair: value for pair, value in pairs.items() if value}


def _pairs(font: TTFont, wanted: Mapping[str, str]) -> Iterator[tuple[str, str, int]]:
    for table in lookup_tables(font, "GPOS", ["kern"], _PAIR_LOOKUP) if wanted else ():
        yield from (_listed_pairs if table.Format == 1 else _class_pairs)(table, wanted)
    for table in font["kern"].kernTables if "kern" in font else ():
        yield from ((*pair, value) for pair, value in getattr(table, "kernTable", {}).items())


def _listed_pairs(table: Any, wanted: Mapping[str, str]) -> Iterator[tuple[str, str, int]]:
    for position, first in enumerate(table.Coverage.glyphs):
        if first in wanted:
            for record in table.PairSet[position].PairValueRecord:
                yield first, record.SecondGlyph, getattr(record.Value1, "XAdvance", 0)


def _class_pairs(table: Any, wanted: Mapping[str, str]) -> Iterator[tuple[str, str, int]]:
    seconds = defaultdict(list)
    for name in wanted:
        seconds[table.ClassDef2.classDefs.get(name, 0)].append(name)
    for first in table.Coverage.glyphs:
        if first in wanted:
            row = table.Class1Record[table.ClassDef1.classDefs.get(first, 0)].Class2Record
            for second_class, names in seconds.items():
                if value := getattr(row[second_class].Value1, "XAdvance", 0):
                    yield from ((first, second, value) for second in names)
