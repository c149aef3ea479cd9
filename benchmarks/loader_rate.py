"""How many training images a second the detector's loader makes alone, by the number of its workers.

python benchmarks/loader_rate.py PAGES [--preset paper] [--workers 0,1,2] [--batches 40]
"""

import argparse
import time
from itertools import islice
from pathlib import Path

import numpy as np

from offizin.detector.networks import build_network
from offizin.detector.presets import DEFAULT_ARCH, find_preset
from offizin.detector.training.loading import load_pages
from offizin.detector.training.survey import survey
from offizin.detector.training.task import DetectorTask
from offizin.training.batch_workers import batches_of
from offizin.training.labelling import labellings_of
from offizin.training.page_split import split_pages

PAGES = 8

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("--preset", default="compact")
    parser.add_argument("--workers", default="0,1,2")
    parser.add_argument("--batches", type=int, default=40)
    options = parser.parse_args()
    preset, labellings = (
        find_preset(DEFAULT_ARCH, options.preset),
        labellings_of(options.pages, None, (), (), ()),
    )
    samples = load_pages(split_pages(list(labellings)).training[:PAGES], labellings, preset.scale)
    description = survey(samples, DEFAULT_ARCH, options.preset, None, False)
    weights = dict.fromkeys(labellings, 1.0)
    task = DetectorTask(
        build_network(description), description, samples, [], weights, 0, "auto", {}, preset.batch_size
    )
    for workers in map(int, options.workers.split(",")):
        batches = iter(batches_of(task, np.random.default_rng(0), workers))
        next(batches)
        started, spent = time.monotonic(), time.process_time()
        images = sum(len(targets) for _, targets in islice(batches, options.batches))
        seconds, spent = time.monotonic() - started, time.process_time() - spent
        print(
            f"{workers} workers: {images / seconds:.1f} images a second; "
            f"{1000 * spent / options.batches:.0f} ms of the training process for a batch"
        )
