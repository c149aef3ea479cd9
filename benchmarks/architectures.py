"""Train each compact architecture from ImageNet for the same CPU time, and score it on unseen pages.

python benchmarks/architectures.py WORK [--minutes 60] [--only A,B]

The pages are generated from fixed seeds. A killed run is continued, and a finished one only scored again.
"""

import argparse
from pathlib import Path

from cpu_clock import count_cpu_time_only

from offizin import generate_pages
from offizin.detector import train_detector
from offizin.detector.presets import PRESETS
from offizin.pipeline.layout_judging import evaluate_detector

RUNS = [arch for arch, preset in PRESETS if preset == "compact"]
PAGES = {"train": {"n": 480, "seed": 41, "dpi": 160}, "unseen": {"n": 32, "seed": 99, "dpi": 200}}
PUBLISHED = {
    "faster-rcnn": "IoU 0.909, class F1 0.919",
    "dhsegment": "paragraph pixels 0.97, heading 0.67",
    "dhsegment-cbam": "below dhSegment",
    "transunet": "below dhSegment",
}


def score(model: Path, unseen: Path) -> list[float]:
    own = evaluate_detector(unseen, model, proposals=True).figures()
    arranged = evaluate_detector(unseen, model).figures()
    return [
        own["boxes"]["ap50"],
        *(own["best_overlap"][name] for name in ("mean_iou", "weighted_f1")),
        *(own["pixels"]["per_class"][name]["f1"] for name in ("paragraph", "heading")),
        *(arranged[name] for name in ("line_f1", "region_f1")),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--only", default=",".join(RUNS), help="`dhsegment:focal` also chooses the loss")
    options = parser.parse_args()
    count_cpu_time_only()
    for name, order in PAGES.items():
        generate_pages(out=options.work / name, style="all", **order)
    print(
        "| Network | AP50 | IoU | Class F1 | Paragraph pixels | Heading | Line F1 | Region F1 | Published |"
    )
    for run in filter(None, options.only.split(",")):
        arch, _, loss = run.partition(":")
        model, settings = options.work / run.replace(":", "-"), {"arch": arch, "loss": loss or None}
        train_detector(options.work / "train", model, only="detector", minutes=options.minutes, **settings)
        cells = " | ".join(f"{cell:.2f}" for cell in score(model, options.work / "unseen"))
        print(f"| {run} | {cells} | {PUBLISHED.get(run, '')} |", flush=True)
