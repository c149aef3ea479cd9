"""Whether a volume is a directory or a newspaper."""

import re
from collections.abc import Iterable
from statistics import median

from offizin.page import Page
from offizin.records.entries import ENTRY_CLASSES

_LONGEST_USUAL_ENTRY = 150


def judge_kind(pages: Iterable[Page]) -> tuple[str, str]:
    """`entries` or `articles`, and the reason."""
    bodies = [
        r for page in pages for r in page.all_regions() if r.text and r.label.page_type in (None, "paragraph")
    ]
    if not bodies:
        return "articles", "the first pages hold no paragraphs to judge by"
    rows = [row for region in bodies for row in region.text.split("\n")]
    classed = sum(region.label.name in ENTRY_CLASSES for region in bodies) / len(bodies)
    length = median(len(region.text) for region in bodies for _ in region.text.split("\n"))
    closed = sum(bool(re.search(r"[.\d]$", row)) for row in rows) / len(rows)
    if classed > 0.5:
        return "entries", f"{classed:.0%} of the paragraphs have an entry's class"
    if length < _LONGEST_USUAL_ENTRY:
        return "entries", f"the paragraphs are short, about {length:.0f} characters"
    if closed > 0.5:  # a region may be a whole column
        return "entries", f"{closed:.0%} of the lines end in a full stop or a figure"
    return "articles", f"the paragraphs are long, about {length:.0f} characters, and their lines run on"
