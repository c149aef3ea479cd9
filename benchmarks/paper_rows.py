"""The four rows of Fleischhacker et al. on real pages: CER and WER of the Tesseract binary.

python benchmarks/paper_rows.py SET... [--stock frk] [--tuned TRAINEDDATA]
"""

import argparse
import logging
from pathlib import Path

from offizin.detector import load_detector
from offizin.evaluation.text import total_error_rates
from offizin.formats.datasets import open_pages
from offizin.page import Image, Region
from offizin.recognizer.storage import SHIPPED_MODEL
from offizin.tools import tesseract

ROWS = ("Whole page, stock", "Whole page, tuned", "With layout", "With layout and padding")
PADDING = 2
ONE_BLOCK = 6


def read_regions(image: Image, regions: list[Region], model: Path, padding: int) -> str:
    """As in the paper, each region's box is cut out unscaled and read by itself."""
    crops = [image[region.box.padded(padding).slices()] for region in regions]
    return "\n".join(line.text for line in tesseract.read_lines(crops, model, ONE_BLOCK))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--stock", default="frk")
    parser.add_argument("--tuned", type=Path, default=SHIPPED_MODEL / "offizin.traineddata")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    detector = load_detector()
    for data in options.sets:
        truths, readings = [], []
        for item in open_pages(data, transcriptions=True):
            image = item.load_image()
            regions = [part for region in detector.layout(image) for part in region.walk() if part.lines]
            whole = [tesseract.read_page(image, model).text for model in (options.stock, options.tuned)]
            truths.append(item.load_page().text)
            readings.append(whole + [read_regions(image, regions, options.tuned, p) for p in (0, PADDING)])
        for row, texts in zip(ROWS, zip(*readings, strict=True), strict=True):
            rates = total_error_rates(zip(truths, texts, strict=True), "search")
            print(f"{data} | {row} | {100 * rates.cer:.1f} / {100 * rates.wer:.1f}", flush=True)
