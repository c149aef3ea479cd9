"""Lines per CPU second of training and of recognition: Offizin against Tesseract, on the same lines.

    python benchmarks/recognizer_rates.py LINES [--model frk] [--lines 288]

Both sides run the same network on one thread. Imports are not counted; Tesseract's start-up is,
and takes well under a second.
"""

import argparse
import os
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import cv2
import numpy as np
import torch

from offizin.formats.datasets import open_lines
from offizin.ocr_finetune.fast_cpu import fast_cpu
from offizin.ocr_finetune.line_sets import LineSet, Split, load_line_sets
from offizin.ocr_finetune.lstmtraining import train_round
from offizin.ocr_finetune.options import TrainingOptions
from offizin.ocr_finetune.task import LineTask
from offizin.ocr_finetune.transcriptions import unify
from offizin.recognizer import load_recognizer, storage
from offizin.recognizer.line_model import LineModel
from offizin.runtime.devices import autocast


def lines_per_cpu_second(count: int, work: Callable[[], object]) -> float:
    """Child processes count, too."""
    started = sum(os.times()[:4])
    work()
    return count / (sum(os.times()[:4]) - started)


def training_rates(model: LineModel, line_set: LineSet, count: int) -> tuple[float, float]:
    """Ours includes augmentation and the optimizer's steps."""
    batch_size = TrainingOptions().batch_size
    samples = line_set.samples[: count - count % batch_size]
    theirs = lines_per_cpu_second(len(samples), lambda: train_round(model, samples))
    split = Split([LineSet(line_set.path, samples, 1, [])], [])
    task = LineTask(model, split, lambda *_: None, batch_size=batch_size, learning_rate=1e-3, augment=True)
    optimizer = task.optimizer()

    def train() -> None:
        for batch in islice(task.batches(np.random.default_rng(0)), len(samples) // batch_size):
            with autocast(torch.device("cpu")):
                loss = task.loss(batch)
            optimizer.zero_grad()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(task.network.parameters(), task.gradient_limit)
            optimizer.step()

    with fast_cpu():
        return lines_per_cpu_second(len(samples), train), theirs


def recognition_rate(spec: str, images: list[np.ndarray]) -> float:
    recognizer = load_recognizer(spec, device="cpu")
    return lines_per_cpu_second(len(images), lambda: recognizer.read_lines(images))


def report(task: str, ours: float, theirs: float) -> None:
    print(f"{task:<32} {ours:6.1f} against {theirs:5.1f} lines a CPU second: {ours / theirs:.1f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--model", default="frk")
    parser.add_argument("--lines", type=int, default=288)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(0)

    lines = open_lines(arguments.data)
    images = [
        line.load_image() for line in lines[:: max(len(lines) // arguments.lines, 1)][: arguments.lines]
    ]
    binary = recognition_rate(f"tesseract:{arguments.model}", images)
    report(f"recognition, {arguments.model}", recognition_rate(arguments.model, images), binary)
    report("recognition, the shipped model", recognition_rate("default", images), binary)

    model = storage.load_line_models(storage.find_source(arguments.model))[0]
    (line_set,) = load_line_sets([arguments.data], (), model.network.shape, unify)
    model = model.extended(line_set.transcriptions)
    report(f"training, {arguments.model}", *training_rates(model, line_set, arguments.lines))


if __name__ == "__main__":
    main()
