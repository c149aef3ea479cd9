"""The share of order signs that a recogniser reads right, on generated lines that it has not seen.

gen lines --n 2000 --seed 78 --out unseen
python benchmarks/order_signs.py unseen [--ocr tesseract:default]
"""

import argparse
from collections import Counter
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from offizin.fonts import list_signs
from offizin.formats.datasets import open_lines
from offizin.recognizer import load_recognizer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--ocr", default="tesseract:default")
    options = parser.parse_args()

    names = {sign.character: sign.name for sign in list_signs()}
    lines = [line for line in open_lines(options.data) if not names.keys().isdisjoint(line.text)]
    readings = load_recognizer(options.ocr).read_lines([line.load_image() for line in lines])
    printed: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    invented = 0
    for line, reading in zip(lines, readings, strict=True):
        printed.update(names[character] for character in line.text if character in names)
        for kind, true_place, read_place in Levenshtein.editops(line.text, reading.text):
            if kind != "insert" and line.text[true_place] in names:
                missed[names[line.text[true_place]]] += 1
            elif kind != "delete" and reading.text[read_place] in names:
                invented += 1
    right = 1 - missed.total() / printed.total()
    print(f"{right:.1%} of {printed.total()} signs in {len(lines)} lines are right; {invented} are invented")
    print("Missed:", ", ".join(f"{name} {count}/{printed[name]}" for name, count in missed.most_common()))


if __name__ == "__main__":
    main()
