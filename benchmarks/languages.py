"""CER, and errors in figures alone, on the `dev` sets of each language, beside the Tesseract binary.

    python benchmarks/languages.py DATA WORK [--peer frak2021.traineddata] [--stock] [--ocr MODEL]

The readings stay in WORK, and those that are there already are used again.
`--stock` needs Debian's tesseract-ocr-fra, -lat, -spa, -dan and -ces.
"""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from offizin import read
from offizin.evaluation.policies import find_policy
from offizin.evaluation.text import total_error_rates
from offizin.formats.datasets import open_lines, open_pages
from offizin.formats.page_xml import read_page

STOCK_MODELS = {
    "lines-french": "fra",
    "lines-latin": "lat",
    "lines-english-italian": "eng",
    "lines-spanish": "spa",
    "lines-early-blackletter": "frk",
    "lines-danish-fraktur": "dan",
    "lines-typewritten": "ces",
    "lines-fraktur19": "frk",
    "lines-onb": "frk",
    "lines-swedish": "swe",
    "pages-czech-fraktur": "Fraktur",
    "directories-paris": "fra",
    "directories-german": "frk",
}


def line_pairs(data: Path, out: Path) -> Iterator[tuple[str, str]]:
    for line in open_lines(data):
        yield line.text, (out / f"{line.stem}.txt").read_text("utf-8")


def page_pairs(data: Path, out: Path) -> Iterator[tuple[str, str]]:
    """Where only entries are labelled, each is compared with the words that lie in it."""
    for item in open_pages(data, transcriptions=True):
        truth, found = item.load_page(), read_page(out / f"{item.stem}.xml")
        if not all(region.polygon for region in truth.regions):
            yield truth.text, found.text
            continue
        centres = [(word.box.centre, word.text) for word in found.words()]
        for region in truth.regions:
            left, top, right, bottom = region.box
            inside = (text for (x, y), text in centres if left <= x <= right and top <= y <= bottom)
            yield region.text, " ".join(inside)


def figure_error_rate(pairs: list[tuple[str, str]]) -> float:
    """Edits that lose, change or invent a digit, over the true digits."""
    errors = digits = 0
    for texts in pairs:
        truth, output = map(find_policy("search").normalize, texts)
        digits += sum(map(str.isdigit, truth))
        errors += sum(
            (kind != "insert" and truth[source].isdigit()) or (kind != "delete" and output[target].isdigit())
            for kind, source, target in Levenshtein.editops(truth, output)
        )
    return errors / digits


def measure(data: Path, out: Path, ocr: str | None) -> str:
    is_lines, is_binary = data.parent.name.startswith("lines"), str(ocr).startswith("tesseract:")
    if not out.exists():
        detector = "none" if is_binary and not is_lines else None
        read(data, out, lines=is_lines, ocr=ocr, detector=detector, formats="page", workers=1)
    pairs = list((line_pairs if is_lines else page_pairs)(data, out))
    figures = f" (figures {figure_error_rate(pairs):.1%})" if "directories" in data.parent.name else ""
    return f"{total_error_rates(pairs).cer:.2%}{figures}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--ocr", action="append", default=[], help="in the place of the shipped model")
    parser.add_argument("--peer", type=Path, help="a traineddata for the binary")
    parser.add_argument("--stock", action="store_true", help="the binary with each language's model too")
    parser.add_argument("--sets", nargs="+", default=list(STOCK_MODELS))
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    for name in options.sets:
        readers = {Path(ocr).name.replace(":", "-"): ocr for ocr in options.ocr or ["default"]}
        readers |= {"peer": f"tesseract:{options.peer}"} if options.peer else {}
        readers |= {"stock": f"tesseract:{STOCK_MODELS[name]}"} if options.stock else {}
        results = (
            f"{reader} {measure(options.data / name / 'dev', options.work / reader / name, ocr)}"
            for reader, ocr in readers.items()
        )
        print(f"{name:<26}", "; ".join(results), flush=True)


if __name__ == "__main__":
    main()
