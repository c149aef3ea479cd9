"""The fields of real directories. TRUTH has SoDUCo's `<page>.json`, or `*.entries.csv` beside `*.gt.txt`.

python benchmarks/records_fields.py pages TRUTH OUT               the true text as pages, one region an entry
python benchmarks/records_fields.py rows TRUTH READ [MODEL]       right rows, and the use of doubt
python benchmarks/records_fields.py teach TRUTH READ TITLE MODEL  before and after 50 corrected rows
python benchmarks/records_fields.py without TITLE MODEL TRAIN...  train a tagger that has not seen TITLE
python benchmarks/records_fields.py speed                         entries a second

A field is right if its letters and figures are 90 % like the true ones. For `teach`, MODEL has not seen
TITLE. The corrected rows are drawn by chance, and the title's other rows are counted.
"""

import html
import json
import re
import sys
import time
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist
from scipy.optimize import linear_sum_assignment

from offizin.formats.classes import class_named
from offizin.formats.page_xml import write_page
from offizin.page import Box, Line, Page, Region
from offizin.page.hyphens import join_lines
from offizin.page.spelling import plain_spelling
from offizin.recipe.plan import load_plan
from offizin.records import export_records
from offizin.records.fields import MAIN_COLUMNS
from offizin.records.tagger import load_tagger
from offizin.records.training.examples import generated_examples
from offizin.records.training.public_sets import public_examples
from offizin.records.training.teaching import learn_fields
from offizin.records.training.train import train_fields
from offizin.storage.text_files import read_json, read_table, read_text, write_table

Row = dict[str, str]
_TAGS = {"surname": "PER", "occupation": "ACT", "address": "LOC|CARDINAL"}
_CORRECTED, _DRAWS = 50, 3


def true_rows(truth: Path) -> dict[str, list[Row]]:
    """By the beginning of their pages' names."""
    tables = {
        path.name.removesuffix(".entries.csv"): [
            row | {"given_names": row["first and middle names"]} for row in read_table(path)
        ]
        for path in sorted(truth.glob("*.entries.csv"))
    }
    return tables | {
        p.stem: [_untagged(r["ner_xml"]) for r in read_json(p)] for p in sorted(truth.glob("*.json"))
    }


def _untagged(markup: str) -> Row:
    markup = re.sub(r"-\u2029(?=[a-zà-ÿ])", "", markup).replace("-\u2029", "-").replace("\u2029", " ")
    row = {
        c: html.unescape(" ".join(re.findall(f"<(?:{tags})>([^<]*)", markup))) for c, tags in _TAGS.items()
    }
    given = re.findall(r"[(\[][^)\]]*[)\]]?", row["surname"])
    return row | {
        "surname": re.sub(r"[(\[][^)\]]*[)\]]?", "", row["surname"]),
        "given_names": " ".join(given),
    }


def _compared(row: Row) -> list[str]:
    texts = (f"{row['given_names']} {row['surname']}", row["occupation"], row["address"])
    name, *others = (re.findall(r"\w+", re.sub(r"[-=]\s+", "", plain_spelling(t)).casefold()) for t in texts)
    return ["".join(sorted(name)), *map("".join, others)]


def paired(
    truth: Path, read: Path, model: Path | None, title: str = ""
) -> list[tuple[Row, Row | None, bool]]:
    """Each true row with the written one, and whether that is right."""
    with TemporaryDirectory() as temporary:
        export_records(read, Path(temporary, "rows.jsonl"), kind="entries", model=model)
        written = [json.loads(row) for row in Path(temporary, "rows.jsonl").read_text("utf-8").splitlines()]
    pairs = []
    for prefix, wanted in true_rows(truth).items():
        found = [row for row in written if row["page"].startswith(prefix)]
        if not (found and prefix.startswith(title)):
            continue
        texts = (["".join(_compared(row)) for row in rows] for rows in (wanted, found))
        likeness = cdist(*texts, scorer=Levenshtein.normalized_similarity)
        partners = dict(zip(*linear_sum_assignment(likeness**3, maximize=True), strict=True))
        for index, true in enumerate(wanted):
            row = found[partners[index]] if index in partners else None
            alike = map(Levenshtein.normalized_similarity, _compared(true), _compared(row)) if row else [0]
            pairs.append((true, row, min(alike) >= 0.9))
    return pairs


def rows(truth: Path, read: Path, model: Path | None = None) -> None:
    pairs = paired(truth, read, model)
    ranked = sorted((row["row_confidence"] or 0, right) for _, row, right in pairs if row)
    wrong, fifth = np.array([not right for _, right in ranked]), len(ranked) // 5
    print(f"{np.mean([right for *_, right in pairs]):.1%} of {len(pairs)} rows are right.")
    print(
        f"The worst fifth holds {wrong[:fifth].sum() / wrong.sum():.1%} of the wrong ones "
        f"(at most {min(fifth / wrong.sum(), 1):.1%} fit), and {wrong[:fifth].mean():.1%} of it is wrong."
    )


def teach(truth: Path, read: Path, title: Path, model: Path) -> None:
    before = paired(truth, read, model, str(title))
    wrong = np.zeros(2, int)
    for seed in range(_DRAWS):
        chosen = set(Random(seed).sample([at for at, (_, row, _) in enumerate(before) if row], _CORRECTED))
        with TemporaryDirectory() as temporary:
            table, taught = Path(temporary, "corrected.csv"), Path(temporary, "model")
            corrected = [
                [row["text"], " | ".join(row["headings"]), *(true[column] for column in MAIN_COLUMNS), "x"]
                for at, (true, row, _) in enumerate(before)
                if row and at in chosen
            ]
            write_table(table, ["text", "headings", *MAIN_COLUMNS, "checked"], corrected)
            started = time.process_time()
            learn_fields(table, taught, start=model)
            seconds = time.process_time() - started
            after = paired(truth, read, taught, str(title))
        wrong += [
            sum(not right for at, (*_, right) in enumerate(own) if at not in chosen)
            for own in (before, after)
        ]
    print(
        f"{title}: of {len(before) - _CORRECTED} other rows, {wrong[0] / _DRAWS:.1f} were wrong and "
        f"{wrong[1] / _DRAWS:.1f} are ({wrong[1] / wrong[0] - 1:+.0%}). Learnt in {seconds:.1f} CPU s."
    )


def without(title: Path, model: Path, *sets: Path) -> None:
    volumes = {name: own for path in sets for name, own in public_examples(path).items()}
    real = [example for name, own in volumes.items() if not name.startswith(str(title)) for example in own]
    stage = load_plan().stages["fields"]
    train_fields(real, model, stage.steps, stage.seed)


def pages(truth: Path, out: Path) -> None:
    """The transcriptions mark no headings, so these are entries too."""
    entries = {p.stem: [r["text_ocr"].split("\n") for r in read_json(p)] for p in truth.glob("*.json")}
    for path in truth.glob("*.gt.txt"):
        texts = [re.split(r"(?<=\w[=-]) ", row) for row in read_text(path).split("\n") if row.strip()]
        entries[path.name.removesuffix(".gt.txt")] = texts
    for name, texts in entries.items():
        boxes = [Box(0, 20 * at, 500, 20 * at + 15).polygon for at in range(len(texts))]
        regions = [
            Region(box, class_named("entry"), [Line(box, join_lines(own))])
            for box, own in zip(boxes, texts, strict=True)
        ]
        write_page(Page(500, 20 * len(texts), regions=regions), out / f"{name}.xml")


def speed() -> None:
    tagger, texts = load_tagger(), [example.text for example in generated_examples(10_000, seed=99)]
    started = time.process_time()
    for first in range(0, len(texts), 100):
        tagger.tag(texts[first : first + 100])
    print(f"{len(texts) / (time.process_time() - started):.0f} entries a CPU second, on pages of 100")


if __name__ == "__main__":
    commands = {"pages": pages, "rows": rows, "teach": teach, "without": without, "speed": speed}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](*map(Path, sys.argv[2:]))
