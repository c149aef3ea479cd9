"""The four rows of Fleischhacker et al., or their sweep of crops: CER and WER of the Tesseract binary.

python benchmarks/paper_rows.py SET... [--stock frk] [--tuned TRAINEDDATA] [--sweep]
"""

import argparse
import logging
from itertools import product
from pathlib import Path

from offizin.detector import load_detector
from offizin.detector.view import resized
from offizin.evaluation.text import total_error_rates
from offizin.formats.datasets import open_pages
from offizin.page import Image, Region
from offizin.recognizer.storage import SHIPPED_MODEL
from offizin.tools import tesseract

ROWS = {"With layout": (1, 0), "With layout and padding": (1, 2)}
SWEEP = {f"Scale {crop[0]}, padding {crop[1]}": crop for crop in product((0.5, 1, 2), (0, 2, 8))}
ONE_BLOCK = 6


def read_regions(image: Image, regions: list[Region], model: Path, scale: float, padding: int) -> str:
    """As in the paper, each region's box is cut out and read by itself."""
    crops = [resized(image[region.box.padded(padding).slices()], scale) for region in regions]
    return "\n".join(line.text for line in tesseract.read_lines(crops, model, ONE_BLOCK))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--stock", default="frk")
    parser.add_argument("--tuned", type=Path, default=SHIPPED_MODEL / "offizin.traineddata")
    parser.add_argument("--sweep", action="store_true")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    detector, crops = load_detector(), SWEEP if options.sweep else ROWS
    whole = {} if options.sweep else {"Whole page, stock": options.stock, "Whole page, tuned": options.tuned}
    for data in options.sets:
        truths, readings = [], []
        for item in open_pages(data, transcriptions=True):
            image = item.load_image()
            regions = [part for region in detector.layout(image) for part in region.walk() if part.lines]
            truths.append(item.load_page().text)
            readings.append(
                [tesseract.read_page(image, model).text for model in whole.values()]
                + [read_regions(image, regions, options.tuned, *crop) for crop in crops.values()]
            )
        for row, texts in zip([*whole, *crops], zip(*readings, strict=True), strict=True):
            rates = total_error_rates(zip(truths, texts, strict=True), "search")
            print(f"{data} | {row} | {100 * rates.cer:.1f} / {100 * rates.wer:.1f}", flush=True)
