"""The share of page numbers, and of headings of one or two words, that reach the text.

python benchmarks/short_texts.py TRUTH OUTPUT [TRUTH OUTPUT ...]

One reaches the text if a word that was read has its middle in the label's box. Spelling does not count.
"""

import logging
import sys
from pathlib import Path

from offizin.formats.datasets import open_pages
from offizin.formats.page_xml import read_page
from offizin.page import Box, Page, Region


def is_short_text(region: Region) -> bool:
    role = region.label.page_type
    return role == "page-number" or (role in ("heading", "header") and 0 < len(region.text.split()) <= 2)


def reaches_text(box: Box, output: Page) -> bool:
    middles = (word.box.centre for word in output.words() if word.text.strip())
    return any(box.left <= x <= box.right and box.top <= y <= box.bottom for x, y in middles)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    reached = []
    for truth, folder in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        for item in open_pages(truth):
            output = read_page(Path(folder, f"{item.stem}.xml"))
            for region in filter(is_short_text, item.load_page().all_regions()):
                reached.append(reaches_text(region.box.padded(region.box.height / 4), output))
                if not reached[-1]:
                    print(f"lost: {item.stem} {region.label.name} {region.text!r}")
    print(f"{sum(reached)} of {len(reached)} reach the text: {sum(reached) / len(reached):.3f}")
