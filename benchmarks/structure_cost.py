"""The structure model's share of a page's CPU time, and its memory for a page of 3,000 lines.

python benchmarks/structure_cost.py [SCAN...]

Without scans, it measures the memory.
"""

import resource
import sys
import time
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import numpy as np

from offizin.page import Box, Line
from offizin.page.findings import Findings, FoundLine, Space
from offizin.pipeline.page_reader import LayoutReader
from offizin.scans.images import load_image
from offizin.structure.model import StructureModel, shipped_structure


def time_share(scans: list[str]) -> None:
    spent = []

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            started = time.process_time()
            result = method(*arguments)
            spent.append(time.process_time() - started)
            return result

        return call

    reader, started = LayoutReader(None, None, None, "cpu"), time.process_time()
    with patch.multiple(
        StructureModel, mend=timed(StructureModel.mend), arrange=timed(StructureModel.arrange)
    ):
        for scan in scans:
            reader.read(load_image(scan))
    total = time.process_time() - started
    print(f"{len(scans)} pages: {sum(spent):.2f} of {total:.1f} CPU seconds, {sum(spent) / total:.1%}")


def memory(columns: int = 12, rows: int = 250) -> None:
    rng, lines = np.random.default_rng(0), []
    for left in range(0, 220 * columns, 220):
        for top in range(0, 14 * rows, 14):
            box = Box(left + 12 * rng.integers(2), top, left + rng.uniform(120, 210), top + 12)
            spaces = [Space(x, x + 4) for x in box.left + rng.uniform(20, 30, 4).cumsum().clip(max=100)]
            lines.append(
                FoundLine(Line(box.polygon, "Maier, Karl, Markt 3.", confidence=0.9), 0.99, 0.5, spaces)
            )
    findings, model = Findings(220 * columns, 14 * rows, lines), shipped_structure()
    started = time.process_time()
    model.mend(findings)
    model.arrange(findings, model.description.classes, [])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"{len(lines)} lines: {time.process_time() - started:.1f} CPU seconds, {peak:.2f} GB")


if __name__ == "__main__":
    time_share(sys.argv[1:]) if sys.argv[1:] else memory()
