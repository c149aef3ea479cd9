"""Keys, clicks and drags that correct a directory's page in `review`, counted from its errors.

python benchmarks/review_actions.py TRUTH READING

Both are PAGE files. The truth needs a box and the text of each entry.
"""

import argparse
from collections import Counter
from itertools import pairwise
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from offizin.evaluation.policies import find_policy
from offizin.formats.page_xml import read_page
from offizin.page import Line, Page

# Release 0.1 splits by Esc, a click, a corner's drag, R, a drag and Enter, and merges in as many steps.
COSTS = {"release 0.1": {"splits and merges": 6, "saves": 1}, "now": {"saves": 0}}


def entry_of(line: Line, truth: Page) -> int | None:
    shared = [region.box.intersection(line.box).area for region in truth.regions]
    return shared.index(max(shared)) if max(shared) > line.box.area / 2 else None


def work_to_do(truth: Page, reading: Page) -> Counter[str]:
    """Enter confirms a line. A wrong word takes one action to reach, and one for each edit."""
    regions = enumerate(reading.all_regions())
    lines = [(line, found, entry_of(line, truth)) for found, region in regions for line in region.lines]
    work, plain = Counter(lines=len(lines), saves=1), find_policy("search").normalize
    for (_, found, true), (_, next_found, next_true) in pairwise(lines):
        work["splits and merges"] += None not in (true, next_true) and (found == next_found) != (
            true == next_true
        )
    for number, entry in enumerate(truth.regions):
        texts = plain(entry.text), plain(" ".join(line.text for line, _, own in lines if own == number))
        work["wrong words"] += Levenshtein.distance(*(text.split() for text in texts))
        work["edits"] += Levenshtein.distance(*texts)
    return work


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("truth", type=Path)
    parser.add_argument("reading", type=Path)
    options = parser.parse_args()
    work = work_to_do(read_page(options.truth), read_page(options.reading))
    totals = {
        name: sum(count * own.get(kind, 1) for kind, count in work.items()) for name, own in COSTS.items()
    }
    print(dict(work), totals)
