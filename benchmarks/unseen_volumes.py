"""Typeset three volumes in faces and layouts that no shipped model has seen, for benchmarks/adapt.py.

python benchmarks/unseen_volumes.py WORK CORPUS FONTS

CORPUS holds de.txt and fr.txt. Below FONTS lie the files of Debian's fonts-goudybookletter, fonts-gamaliel
and fonts-isabella. Each volume gets the folders `train` and `test`.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

from offizin import generate_pages
from offizin.fonts.adding import add_font
from offizin.fonts.user_faces import faces_in


class Volume(NamedTuple):
    font: str
    script: str
    ageing: str
    prose: str | None


VOLUMES = {
    "houses": Volume("GoudyBookletter1911.otf", "antiqua", "microfilm", None),
    "intelligencer": Volume("Gamaliel.ttf", "blackletter", "medium", "de.txt"),
    "annals": Volume("Isabella.ttf", "antiqua", "bound", "fr.txt"),
}
PARTS = {"train": {"n": 5, "seed": 181}, "test": {"n": 6, "seed": 182}}


def typeset(volume: Path, texts: Path, out: Path, n: int, seed: int) -> None:
    """Pages of the volume whose folder this is, in the face that it holds."""
    own = VOLUMES[volume.name]
    style, corpus = Path(__file__).with_name("volumes") / volume.name, own.prose and texts / own.prose
    with faces_in(volume / "faces"):
        generate_pages(n, out, style=style, ageing=own.ageing, corpus=corpus, dpi=220, workers=1, seed=seed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("work", "corpus", "fonts"):
        parser.add_argument(argument, type=Path)
    options = parser.parse_args()
    for name, own in VOLUMES.items():
        with faces_in((volume := options.work / name) / "faces"):
            add_font([next(options.fonts.rglob(own.font))], name="volume", script=own.script)
        for part, order in PARTS.items():
            typeset(volume, options.corpus, volume / part, **order)
