"""Keeping a model's knowledge of lines while it is fine-tuned on pages that mark none."""

from dataclasses import replace

import numpy as np

from offizin.detector.finder import Finder
from offizin.detector.lines.shapes import resampled, stacked
from offizin.detector.lines.traces import find_traces
from offizin.detector.training.page_edits import line_boxes
from offizin.detector.training.samples import ZOOM, Sample
from offizin.detector.view import resized
from offizin.page import Kind

_LEAST_COVER = 0.3


def with_found_lines(sample: Sample, teacher: Finder) -> Sample:
    """The lines that the model finds now stand in for the missing labels."""
    if len(sample.spines) or not any(outline.lacks_lines for outline in sample.outlines):
        return sample
    view = resized(sample.image(), 1 / ZOOM)
    traces = find_traces(teacher.draw_maps(view), view)
    spines = stacked([resampled(trace.ink_spine) * ZOOM for trace in traces])
    boxes = line_boxes(replace(sample, spines=spines))
    outlines, trusted = [], np.zeros(len(spines), bool)
    for outline in sample.outlines:
        shared = np.array([outline.box.intersection(box).area for box in boxes])
        # What the model misses, such as a masthead, must not be taught as background.
        is_sought = outline.lacks_lines and outline.label.kind is not Kind.TABLE
        is_found = is_sought and shared.sum() > _LEAST_COVER * outline.box.area
        if is_found:
            trusted |= shared > 0
        outlines.append(replace(outline, lacks_lines=False) if is_found else outline)
    opens = np.full(trusted.sum(), np.nan, np.float32)
    return replace(sample, outlines=outlines, spines=spines[trusted], opens=opens)
