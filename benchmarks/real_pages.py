"""Accuracy on real pages against the number of real training pages, with and without pretraining.

python benchmarks/real_pages.py DATA ARCHITECTURES WORK [--plot FILE]

One curve starts from the `faster-rcnn` that `architectures.py` left in ARCHITECTURES, and the other from
ImageNet. Both get structure models of their own, since the shipped one has seen real pages.
"""

import argparse
import logging
import shutil
from itertools import groupby, zip_longest
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

from offizin.detector import train_detector
from offizin.evaluation.layout_evaluation import evaluate_layout
from offizin.evaluation.quality.collection import work_of
from offizin.evaluation.text_evaluation import evaluate_text
from offizin.formats.datasets import open_pages
from offizin.pipeline.layout_training import train_structure_behind
from offizin.pipeline.reading import read
from offizin.recipe.material import Material
from offizin.recipe.plan import load_plan
from offizin.training.budget import Budget
from offizin.training.labelling import labellings_of

COUNTS = (0, 5, 10, 40)
PRETRAINING = {"steps": 1500, "learning_rate": 5e-4}
MEASURES = ("CER, %", "The median page's CER, %", "Line F1", "Region F1")
# Real sets name some classes otherwise than the generator does.
LABELS = {"class_map": "decoration=ornament,noise=,footnote-continued=footnote", "vague": ["separator"]}


def subset(train: Path, count: int, folder: Path) -> Path:
    """One page of each work in turn, as a user with little time would choose them."""
    works = [list(pages) for _, pages in groupby(open_pages(train), key=lambda page: work_of(page.stem))]
    folder.mkdir(parents=True, exist_ok=True)
    for page in [page for turn in zip_longest(*works) for page in turn if page][:count]:
        for file in (page.label_file, page.image_file):
            shutil.copy(file.path, folder)
    return folder


def with_new_structure(detector: Path, pages: Path, steps: int) -> Path:
    labellings = labellings_of(pages, partial=(), **LABELS)
    train_structure_behind(detector, labellings, Budget(steps=steps), start=None, learning_rate=None, seed=0)
    return detector


def pretrain(architectures: Path, italic: Path, out: Path) -> Path:
    """Go on with generated books in italics, which the styles do not set unless asked."""
    start, pages = architectures / "faster-rcnn", architectures / "train"
    train_detector([pages, italic], out, from_model=start, keep_classes=True, only="detector", **PRETRAINING)
    return with_new_structure(out, pages, PRETRAINING["steps"])


def train(pages: Path, out: Path, start: Path | None, steps: int) -> Path:
    if start:
        return train_detector(pages, out, from_model=start, keep_classes=True, steps=steps, **LABELS)
    train_detector(pages, out, only="detector", steps=steps, **LABELS)
    return with_new_structure(out, pages, steps)


def measure(model: Path, test: Path, out: Path) -> list[float]:
    read(test, out, detector=model, workers=1)
    text, layout = evaluate_text(test, out, "search"), evaluate_layout(test, out).figures()
    usual = median(rates.cer for rates in text.items.values())
    return [100 * text.total.cer, 100 * usual, layout["line_f1"], layout["region_f1"]]


def plot(results: dict[str, dict[int, list[float]]], path: Path) -> None:
    figure = Figure(figsize=(12, 3), layout="constrained")
    for index, axes in enumerate(figure.subplots(1, len(MEASURES))):
        for name, curve in results.items():
            axes.plot(
                list(map(COUNTS.index, curve)), [row[index] for row in curve.values()], "o-", label=name
            )
        axes.set(
            title=MEASURES[index],
            xlabel="Real training pages",
            ylim=(0, 1 if "F1" in MEASURES[index] else None),
        )
        axes.set_xticks(range(len(COUNTS)), COUNTS)
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(results))
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for argument in ("data", "architectures", "work"):
        parser.add_argument(argument, type=Path)
    parser.add_argument("--steps", type=int, default=300)
    parser.add_argument("--plot", type=Path, default=Path("real-pages.png"))
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    books = options.data / "books-vd-sbb"
    italic = Material(load_plan(), options.data, options.work, workers=1).labelled("italic")
    pretrained = pretrain(options.architectures, italic, options.work / "pretrained-0")
    results = {"Pretrained on generated pages": {}, "From ImageNet": {}}
    print("| Start | Real pages |", " | ".join(MEASURES), "|")
    for (name, curve), start in zip(results.items(), (pretrained, None), strict=True):
        # Without pretraining and without real pages there is no model.
        for count in COUNTS if start else COUNTS[1:]:
            run, model = options.work / f"{'pretrained' if start else 'imagenet'}-{count}", start
            if count:
                pages = subset(books / "train", count, options.work / f"pages-{count}")
                model = train(pages, run, start, options.steps)
            curve[count] = measure(model, books / "dev", run / "read")
            print(
                f"| {name} | {count} |", " | ".join(f"{value:.3f}" for value in curve[count]), "|", flush=True
            )
    plot(results, options.plot)
