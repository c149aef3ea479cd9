"""What the detector saw on one page, in the coordinates of its view."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Self

import cv2
import numpy as np

from offizin.detector.lines.traces import Trace
from offizin.detector.view import View, as_polygon
from offizin.page import Polygon, Region
from offizin.page.findings import Findings, FoundBox, FoundLine, Stretch
from offizin.page.model import Warp


@dataclass(frozen=True)
class Sighting:
    view: View
    traces: list[Trace]
    boxes: list[FoundBox]
    figures: list[Region]
    measured: Mapping[Trace, FoundLine] = field(default_factory=dict)
    """Traces of this view that need not be measured again."""

    @cached_property
    def findings(self) -> Findings:
        height, width = self.view.image.shape
        lines = [self.measured.get(trace) or trace.found(self.view.image) for trace in self.traces]
        return Findings(width, height, lines, self.boxes, self.figures)

    def with_lines(self, lines: Sequence[Sequence[Stretch]]) -> Self:
        """With new lines, each made of stretches of the present ones."""
        copies = (replace(found, line=replace(found.line)) for found in self.findings.lines)
        traces = [reduce(Trace.joined, self._parts(line)) for line in lines]
        return replace(self, traces=traces, measured=dict(zip(self.traces, copies, strict=True)))

    def _parts(self, stretches: Sequence[Stretch]) -> list[Trace]:
        merged = [stretches[0]]
        for stretch in stretches[1:]:
            if stretch.line == merged[-1].line:
                merged[-1] = merged[-1]._replace(right=stretch.right)
            else:
                merged.append(stretch)
        return [self.traces[line].between(left, right) for line, left, right in merged]

    def seen_in(self, view: View, traces: list[Trace]) -> Self:
        """The boxes and figures in another view of the scan, with the lines that were found there."""

        def move(polygon: Polygon) -> Polygon:
            return as_polygon(view.from_scan(self.view.to_scan(np.array(polygon))))

        boxes = [replace(found, region=found.region.warped(move)) for found in self.boxes]
        return type(self)(view, traces, boxes, [figure.warped(move) for figure in self.figures])

    @cached_property
    def to_scan(self) -> Warp:
        return _affine_warp(cv2.invertAffineTransform(self.view.matrix))

    @cached_property
    def from_scan(self) -> Warp:
        return _affine_warp(self.view.matrix)


def _affine_warp(matrix: np.ndarray) -> Warp:
    """In plain Python, which moves a word's four corners ten times as fast as NumPy."""
    (xx, xy, x_shift), (yx, yy, y_shift) = matrix.tolist()
    return lambda points: tuple([(xx * x + xy * y + x_shift, yx * x + yy * y + y_shift) for x, y in points])
