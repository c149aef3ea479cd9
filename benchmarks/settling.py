"""How many words `offizin read` mended and spoiled when it settled the doubtful ones.

    python benchmarks/settling.py DATA READ...

Each READ is a folder named after a set in DATA, with the PAGE files of its `dev` lines or pages.
A word is right if the truth of its line or page has it.
"""

import logging
import sys
from collections import Counter
from pathlib import Path

from offizin.evaluation.policies import find_policy
from offizin.formats.datasets import open_lines, open_pages
from offizin.formats.page_xml import read_page
from offizin.language.vocabulary import doubt_of

fold = find_policy("search").normalize


def count(data: Path, read: Path) -> Counter[str]:
    if read.name.startswith("lines"):
        truths = {line.stem: line.text for line in open_lines(data)}
    else:
        truths = {item.stem: item.load_page().text for item in open_pages(data, transcriptions=True)}
    counts: Counter[str] = Counter()
    for stem, truth in truths.items():
        true_words = set(fold(truth).split())
        for word in read_page(read / f"{stem}.xml").words():
            first = doubt_of(word)[0].text
            was_right, is_right = fold(first) in true_words, fold(word.text) in true_words
            if was_right != is_right:
                counts["mended" if is_right else "spoiled"] += 1
                counts["spoiled with a capital"] += was_right and first[0].isupper()
    return counts


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    total: Counter[str] = Counter()
    for folder in map(Path, sys.argv[2:]):
        total += (counts := count(Path(sys.argv[1], folder.name, "dev"), folder))
        print(f"{folder.name:<26}", dict(counts))
    print(dict(total))
