"""What the rest of Offizin sees of a face and its fonts. Lengths are in font units, y upwards."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

Script = Literal["blackletter", "antiqua", "signs"]

STYLES = ("regular", "bold", "italic", "bold-italic")
UNITS_PER_EM = 1000


@dataclass(frozen=True)
class Face:
    """A family of fonts. `styles` are those its designer drew; the others are derived on demand."""

    name: str
    script: Script
    tags: tuple[str, ...]
    styles: tuple[str, ...]
    variants: tuple[str, ...]

    @property
    def sets_running_text(self) -> bool:
        return not {"text", "early", "typewriter"}.isdisjoint(self.tags)


class Glyph(NamedTuple):
    index: int  # type: ignore[assignment]
    advance: int
    bounds: tuple[int, int, int, int]  # xmin, ymin, xmax, ymax


@dataclass(frozen=True, eq=False)
class Font:
    """A TrueType file and the tables to set text with it. No OpenType feature is needed or present.

    `glyphs` is keyed by grapheme cluster in NFC and holds only what is drawn as itself.
    """

    name: str
    path: Path
    units_per_em: int
    x_height: int
    space: int
    glyphs: dict[str, Glyph] = field(repr=False)
    ligatures: dict[str, Glyph] = field(repr=False)
    kerning: dict[tuple[str, str], int] = field(repr=False)


class Sign(NamedTuple):
    character: str
    name: str
