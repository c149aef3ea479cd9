"""How near the shipped networks come to this core's peak rate, in 8-bit multiply-adds a second.

python benchmarks/network_rates.py SCAN [--ocr MODEL]

The peak is that of one large product of matrices. PyTorch counts the work, though not that of an LSTM.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import torch
from threadpoolctl import threadpool_limits
from torch.utils.flop_counter import FlopCounterMode

from offizin.detector.description import SHIPPED_MODEL
from offizin.detector.finder import load_finder
from offizin.detector.networks import load_network
from offizin.detector.view import make_view
from offizin.recognizer import storage
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.line_network import stack_lines
from offizin.recognizer.onnx_network import OnnxNetwork
from offizin.runtime.integers import product_session
from offizin.scans.images import load_image

SIDE, LINE_WIDTH, ROUNDS = 1024, 640, 12


Work = Callable[[], object]


def fastest(*works: Work) -> list[float]:
    """The CPU seconds of each. They take turns, because a machine's speed drifts."""
    seconds = np.zeros((ROUNDS, len(works)))
    for turn, index in np.ndindex(seconds.shape):
        started = time.process_time()
        works[index]()
        seconds[turn, index] = time.process_time() - started
    return seconds.min(axis=0).tolist()


def multiply_adds(work: Work) -> float:
    with torch.no_grad(), FlopCounterMode(display=False) as counter:
        work()
    return counter.get_total_flops() / 2


def large_product() -> Work:
    product = product_session(np.ones((SIDE, SIDE), np.float32), np.zeros(SIDE, np.float32))
    inputs = np.ones((SIDE, SIDE), np.uint8), np.array(1, np.float32), np.array(0, np.uint8)
    return lambda: product(*inputs)


def detector(scan: Path) -> tuple[float, Work]:
    finder = load_finder(SHIPPED_MODEL, "cpu")
    view = make_view(load_image(scan), finder.description.settings.scale).image
    counted = load_network(SHIPPED_MODEL, finder.description)
    return multiply_adds(lambda: counted.run(view, "fp32")), lambda: finder.network.run(view)


def recognizer(model: str | None) -> tuple[float, Work]:
    weights = storage.load_weights(storage.find_source(model))[0]
    line = np.ones((weights.shape.height, LINE_WIDTH), np.float32)
    counted, timed = LineModel.of(weights).network.eval(), OnnxNetwork(weights)
    return multiply_adds(lambda: counted(*stack_lines([line]))), lambda: timed(line)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scan", type=Path)
    parser.add_argument("--ocr")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    with threadpool_limits(1):
        networks = {
            "Detector, the page": detector(options.scan),
            "Recogniser, a line": recognizer(options.ocr),
        }
        product_seconds, *times = fastest(large_product(), *(run for _, run in networks.values()))
    peak = SIDE**3 / product_seconds
    print(f"Peak: {peak / 1e9:.0f} G a second\n| Network | G multiply-adds | ms | Share of the peak |")
    for (name, (work, _)), seconds in zip(networks.items(), times, strict=True):
        print(f"| {name} | {work / 1e9:.2f} | {1000 * seconds:.1f} | {work / seconds / peak:.0%} |")
