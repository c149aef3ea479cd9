"""What the detector saw on one page, in the coordinates of its view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Self

import numpy as np

from offizin.detector.lines.traces import Trace
from offizin.detector.view import View, as_polygon
from offizin.page import Polygon, Region
from offizin.page.findings import Findings, FoundBox, Stretch


@dataclass(frozen=True)
class Sighting:
    view: View
    traces: list[Trace]
    boxes: list[FoundBox]
    figures: list[Region]

    @cached_property
    def findings(self) -> Findings:
        height, width = self.view.image.shape
        lines = [trace.found(self.view.image) for trace in self.traces]
        return Findings(width, height, lines, self.boxes, self.figures)

    def with_lines(self, lines: Sequence[Sequence[Stretch]]) -> Self:
        """With new lines, each made of stretches of the present ones."""
        return replace(self, traces=[reduce(Trace.joined, self._parts(line)) for line in lines])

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

    def to_scan(self, polygon: Polygon) -> Polygon:
        return as_polygon(self.view.to_scan(np.array(polygon)))

    def from_scan(self, polygon: Polygon) -> Polygon:
        return as_polygon(self.view.from_scan(np.array(polygon)))
