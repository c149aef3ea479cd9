"""Accuracy on real pages against the number of real training pages, with and without pretraining.

python benchmarks/real_pages.py TRAIN TEST --pretrained MODEL --generated PAGES --work FOLDER [--plot FILE]

MODEL is a detector that has seen only the generated PAGES, as `architectures.py` leaves them. The other curve
starts from ImageNet. Both get structure models of their own, since the shipped one has seen real pages.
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
from offizin.training.budget import Budget
from offizin.training.labelling import labellings_of

COUNTS = (0, 5, 10, 40)
STRUCTURE_PRETRAINING_STEPS = 1500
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
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--pretrained", type=Path, required=True)
    parser.add_argument("--generated", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=300)
    parser.add_argument("--plot", type=Path, default=Path("real-pages.png"))
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    pretrained = shutil.copytree(options.pretrained, options.work / "pretrained-0", dirs_exist_ok=True)
    with_new_structure(pretrained, options.generated, STRUCTURE_PRETRAINING_STEPS)
    results = {"Pretrained on generated pages": {}, "From ImageNet": {}}
    print("| Start | Real pages |", " | ".join(MEASURES), "|")
    for (name, curve), start in zip(results.items(), (pretrained, None), strict=True):
        # Without pretraining and without real pages there is no model.
        for count in COUNTS if start else COUNTS[1:]:
            run, model = options.work / f"{'pretrained' if start else 'imagenet'}-{count}", start
            if count:
                pages = subset(options.train, count, options.work / f"pages-{count}")
                model = train(pages, run, start, options.steps)
            curve[count] = measure(model, options.test, run / "read")
            print(
                f"| {name} | {count} |", " | ".join(f"{value:.3f}" for value in curve[count]), "|", flush=True
            )
    plot(results, options.plot)
