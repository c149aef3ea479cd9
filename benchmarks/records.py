"""How many records are right.

python benchmarks/records.py generated TRUTH READ    surname and headings, against the generator's labels
python benchmarks/records.py articles TRUTH READ     pairs of lines that share an article
"""

import json
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from offizin.evaluation.matching import Agreement
from offizin.evaluation.policies import find_policy
from offizin.formats.page_xml import read_page
from offizin.page import Box
from offizin.records import export_records

fold = find_policy("search").normalize


def entries(folder: Path) -> list[dict]:
    with TemporaryDirectory() as temporary:
        out = Path(temporary, "records.jsonl")
        export_records(folder, out, kind="entries")
        return [json.loads(row) for row in out.read_text("utf-8").splitlines()]


def generated(truth: Path, read: Path) -> None:
    """The true records are those of the exact labels. A missing record counts as wrong."""
    found, counts, printed = entries(read), Counter(), ""
    for true in (record for record in entries(truth) if record["class"] != "BigParagraph"):
        box = Box(*(true[edge] for edge in Box._fields))
        on_page = [record for record in found if record["page"] == true["page"]]
        best = max(on_page, key=lambda record: box.iou(Box(*(record[edge] for edge in Box._fields))))
        # The style begins each entry with its surname or a dash. The tagger must not judge itself.
        printed = printed if true["text"].startswith("—") else true["text"].split()[0]
        surname = fold(best["surname"]) == fold(printed)
        headings = list(map(fold, best["headings"])) == list(map(fold, true["headings"]))
        counts.update(records=1, surname=surname, headings=headings, both=surname and headings)
    total = counts.pop("records")
    print(
        f"{total} records, {len(found)} written;", {name: round(n / total, 4) for name, n in counts.items()}
    )


def articles(truth: Path, read: Path) -> None:
    pairs = Agreement()
    for path in sorted(truth.glob("*.xml")):
        true, found = (
            [(line.box, r.article) for r in read_page(file).all_regions() if r.article for line in r.lines]
            for file in (path, read / path.name)
        )
        if true and found:
            names = [(name, max(found, key=lambda other: box.iou(other[0]))[1]) for box, name in true]
            same, guessed = (np.equal.outer(side, side) for side in np.array(names, object).T)
            pairs += Agreement((same & guessed).sum(), same.sum(), guessed.sum())
    print(f"precision {pairs.precision:.3f}, recall {pairs.recall:.3f}, F1 {pairs.f1:.3f}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    {"generated": generated, "articles": articles}[sys.argv[1]](*map(Path, sys.argv[2:]))
