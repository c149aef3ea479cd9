"""Upright pages turned four ways: how often `read` finds the turn, and what its checks cost an ordinary page.

python benchmarks/orientation.py FOLDER... [--cost N]

A page is read only where the orientation model is not sure and right. Otherwise the reading would change
nothing, unless it came out far better as it is. With `--cost`, every Nth page is timed instead.
"""

import argparse
import time
from collections import Counter
from pathlib import Path

import cv2

from offizin.orientation.model import shipped_model
from offizin.orientation.patches import busy_places
from offizin.orientation.votes import take_votes
from offizin.page import Image, Page
from offizin.page.turns import quarter_turns, turned_image
from offizin.pipeline.page_reader import LayoutReader
from offizin.pipeline.reading_jobs import Steps
from offizin.pipeline.scan_reader import ScanReader
from offizin.scans.inputs import Scan, find_scans
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.pose import Pose


class TimedReader(LayoutReader):
    def __init__(self) -> None:
        super().__init__(None, None, None, "cpu")
        self.seconds: list[float] = []

    def read(self, image: Image) -> Page:
        started, page = time.process_time(), super().read(image)
        self.seconds.append(time.process_time() - started)
        return page


def count_turns(scans: list[Scan]) -> None:
    reader, counts = ScanReader(TimedReader(), Steps()), Counter[str]()
    for scan in scans:
        upright = scan.load()
        for turns in range(4):
            image = turned_image(upright, -turns)
            votes = take_votes(shipped_model(), image, busy_places(image))
            counts.update({"cases": 1, "right by the model alone": int(votes.likely_turns[0] == turns)})
            if votes.likely_turns != [turns] or votes.is_negative:
                (page,) = reader.read(LoadedScan(image))
                print(f"{scan}, {turns} turns: the model gives {votes.likely_turns}, reading {Pose.of(page)}")
                is_wrong = quarter_turns(page) != turns
                counts.update({"read": 1, "wrong": is_wrong, "upright but turned": is_wrong and not turns})
    print(dict(counts))


def measure_cost(scans: list[Scan]) -> None:
    timed, plain, whole = TimedReader(), 0.0, 0.0
    reader = ScanReader(timed, Steps())
    reader.read(scans[0].load_for_reading())
    for scan in scans:
        timed.seconds, started = [], time.process_time()
        scan.load()
        loaded = time.process_time()
        reader.read(scan.load_for_reading())
        with_checks, without = time.process_time() - loaded, loaded - started + timed.seconds[0]
        plain, whole = plain + without, whole + with_checks
        print(f"{scan}: {without:.2f} s, and {1000 * (with_checks - without):.0f} ms for the checks")
    print(f"The checks add {whole / plain - 1:.1%} to {plain / len(scans):.2f} s a page.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--cost", type=int)
    options = parser.parse_args()
    cv2.setNumThreads(1)
    # An archive among the pages holds single lines.
    found = [scan for scan in find_scans(options.folders)[0] if scan.source.is_file()]
    if options.cost:
        measure_cost(found[:: options.cost])
    else:
        count_turns(found)
