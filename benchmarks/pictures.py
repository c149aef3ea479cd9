"""The box F1 of pictures, ornaments and stamps, and how many words were read in them.

python benchmarks/pictures.py TRUTH OUTPUT [TRUTH OUTPUT ...]

Boxes match at an IoU of 0.5, whatever their class.
"""

import logging
import sys
from pathlib import Path

from offizin.evaluation.matching import Agreement, match_boxes
from offizin.formats.datasets import open_pages
from offizin.formats.page_xml import read_page
from offizin.page import Box, Page
from offizin.page.roles import PICTURE_KINDS


def pictures_of(page: Page) -> list[Box]:
    return [region.box for region in page.all_regions() if region.label.kind in PICTURE_KINDS]


def words_in(box: Box, page: Page) -> int:
    return sum(box.intersection(word.box).area > word.box.area / 2 for word in page.words())


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    total, words = Agreement(), 0
    for truth, folder in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        for item in open_pages(truth):
            output = read_page(Path(folder, f"{item.stem}.xml"))
            true, found = pictures_of(item.load_page()), pictures_of(output)
            page = Agreement(len(match_boxes(true, found)), len(true), len(found))
            if page.common < max(page.true, page.found):
                print(f"{item.stem}: {page.common} of {page.true} found, {page.found - page.common} false")
            total += page
            words += sum(words_in(box, output) for box in true)
    print(f"F1 {total.f1:.3f}: {total.common} of {total.true} found, {total.found - total.common} false")
    print(f"{words} words were read in pictures")
