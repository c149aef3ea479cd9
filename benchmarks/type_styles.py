"""Word F1 of bold, italic and letter-spacing, on generated pages set only in the Antiqua fonts that you name.

    python benchmarks/type_styles.py WORK CORPUS FONT... [--pages 15] [--ocr MODEL]

CORPUS is a folder of texts in languages that are set in Antiqua, such as fr.txt. Give each family's regular,
bold and italic files. A true word that was not found counts as missed.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

from offizin import generate_pages, read
from offizin.evaluation.matching import Agreement, match_boxes
from offizin.fonts import list_faces
from offizin.fonts.adding import add_font
from offizin.fonts.user_faces import faces_in
from offizin.formats.datasets import open_pages
from offizin.formats.page_xml import read_page
from offizin.generator import compositor
from offizin.page import Page, TypeStyle, Word

STYLES = "schematismus,directory,catalogue,monograph,gazette"


def typeset(work: Path, corpus: Path, fonts: list[Path], count: int) -> None:
    with faces_in(work / "faces"):
        added = {face.name for face in add_font(fonts, script="antiqua", tags=["text"])}
        faces = [face for face in list_faces() if face.name in added or face.script != "antiqua"]
        with patch.object(compositor, "installed_faces", lambda: faces):
            generate_pages(count, work / "truth", style=STYLES, corpus=corpus, seed=141, dpi=250, workers=1)


def spelt_words(page: Page) -> list[Word]:
    return [word for word in page.words() if any(map(str.isalnum, word.text))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("work", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("fonts", type=Path, nargs="+")
    parser.add_argument("--pages", type=int, default=15)
    parser.add_argument("--ocr")
    options = parser.parse_args()

    if not (options.work / "truth").exists():
        typeset(options.work, options.corpus, options.fonts, options.pages)
    read(options.work / "truth/pages", options.work / "read", ocr=options.ocr, workers=1)
    totals = dict.fromkeys(TypeStyle, Agreement())
    for item in open_pages(options.work / "truth"):
        true, found = map(spelt_words, (item.load_page(), read_page(options.work / f"read/{item.stem}.xml")))
        partners = match_boxes([word.box for word in true], [word.box for word in found])
        for style in TypeStyle:
            wanted, marked = (
                {at for at, word in enumerate(words) if word.style and style in word.style}
                for words in (true, found)
            )
            totals[style] += Agreement(
                sum(partners.get(at) in marked for at in wanted), len(wanted), len(marked)
            )
    for name, agreement in [
        *((style.name, own) for style, own in totals.items()),
        ("ALL", sum(totals.values(), Agreement())),
    ]:
        print(f"{name:<7} F1 {agreement.f1:.3f}: {agreement}")


if __name__ == "__main__":
    main()
