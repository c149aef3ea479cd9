"""Recipes: how each of our faces is derived from installed fonts."""

import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import regex
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from offizin.fonts.model import Script
from offizin.fonts.repertoire import LIGATURES, TEXT_CHARACTERS, is_printable

Style = Literal["regular", "bold", "italic", "bold-italic"]
CodePoint = Annotated[int, Field(ge=0x21, le=0x10FFFF)]
ALL_CODE_POINTS = ((0x21, 0x10FFFF),)


def _one_glyph(text: str) -> str:
    text = unicodedata.normalize("NFC", text)
    if text not in LIGATURES and not (regex.fullmatch(r"\X", text) and is_printable(text[0])):
        raise ValueError("it must be one printed character or a usual ligature")
    return text


Text = Annotated[str, AfterValidator(_one_glyph)]


class Cut(BaseModel):
    """A change of weight (thousandths of an em added to each stem) and of width (a factor)."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    weight: float = Field(default=0, ge=-40, le=60)
    width: float = Field(default=1, ge=0.5, le=2)


VARIANTS = {
    "normal": Cut(),
    "light": Cut(weight=-12),
    "heavy": Cut(weight=14),
    "condensed": Cut(weight=6, width=0.82),
    "wide": Cut(weight=-4, width=1.15),
}


class Recipe(Cut):
    script: Script
    tags: tuple[str, ...] = ()
    # The source of each style, as a file name pattern. The order signs have none: they are drawn in code.
    files: dict[Style, str] = {}
    # OpenType features of the source to apply: old-style figures, small capitals, rarer ligatures.
    features: tuple[Literal["onum", "smcp", "dlig", "hlig"], ...] = ()
    # Characters or ligatures that the source keeps in another place, by glyph name or by character.
    glyphs: dict[Text, str] = {}
    # Characters or ligatures that the source draws as something else.
    drop: tuple[Text, ...] = ()
    # Code points to keep in place of the usual text characters, first and last of each range.
    ranges: tuple[tuple[CodePoint, CodePoint], ...] = ()
    # The names of the signs that this face brings, by character.
    signs: dict[Text, str] = {}
    # The file of traced outlines that replace or add to the source's glyphs.
    traced: str = ""

    def keeps(self, character: str) -> bool:
        if not self.ranges:
            return character in TEXT_CHARACTERS
        return any(first <= ord(character) <= last for first, last in self.ranges)


def user_text_tags(script: Script) -> tuple[str, ...]:
    """The tags by which every built-in style takes up a user's face. The Schematismus asks for "didone"."""
    return ("text", "didone") if script == "antiqua" else ("text",)


@cache
def built_in_recipes() -> dict[str, Recipe]:
    tables = tomllib.loads(Path(__file__).with_name("recipes.toml").read_text(encoding="utf-8"))
    return {name: Recipe(**table) for name, table in tables.items()}
