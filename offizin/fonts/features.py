"""Reading a font's OpenType features."""

from collections.abc import Iterator, Sequence
from typing import Any

from fontTools.ttLib import TTFont

_SINGLE_LOOKUP, _LIGATURE_LOOKUP = 1, 4
_EXTENSION_LOOKUP = {"GSUB": 7, "GPOS": 9}


def substituted(font: TTFont, features: Sequence[str], glyph_names: dict[str, str]) -> dict[str, str]:
    """The glyph that each character has with the features on."""
    for table in lookup_tables(font, "GSUB", features, _SINGLE_LOOKUP):
        glyph_names = {text: table.mapping.get(name, name) for text, name in glyph_names.items()}
    return glyph_names


def feature_ligatures(font: TTFont, features: Sequence[str]) -> dict[tuple[str, ...], str]:
    """The ligatures that the features form, by the names of their parts."""
    return {
        (first, *ligature.Component): ligature.LigGlyph
        for table in lookup_tables(font, "GSUB", features, _LIGATURE_LOOKUP)
        for first, ligatures in table.ligatures.items()
        for ligature in ligatures
    }


def lookup_tables(font: TTFont, tag: str, features: Sequence[str], kind: int) -> Iterator[Any]:
    if not features or tag not in font or not font[tag].table.FeatureList:
        return
    layout = font[tag].table
    chosen = [record.Feature for record in layout.FeatureList.FeatureRecord if record.FeatureTag in features]
    for index in sorted({index for feature in chosen for index in feature.LookupListIndex}):
        lookup = layout.LookupList.Lookup[index]
        for table in lookup.SubTable:
            if lookup.LookupType == kind:
                yield table
            elif lookup.LookupType == _EXTENSION_LOOKUP[tag] and table.ExtensionLookupType == kind:
                yield table.ExtSubTable
