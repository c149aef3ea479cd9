"""Keeping a model's knowledge of lines while it is fine-tuned on pages that mark none."""

from dataclasses import replace

import numpy as np

from offizin.detector.finder import Finder
from offizin.detector.lines.shapes import resampled, stacked
from offizin.detector.lines.traces import find_traces
from offizin.detector.training.samples import ZOOM, Sample
from offizin.detector.view import resized


def with_found_lines(sample: Sample, teacher: Finder) -> Sample:
    """The lines that the model finds now stand in for the missing labels."""
    if len(sample.spines) or not any(outline.lacks_lines for outline in sample.outlines):
        return sample
    view = resized(sample.image(), 1 / ZOOM)
    spines = stacked(
        [resampled(trace.ink_spine) * ZOOM for trace in find_traces(teacher.draw_maps(view), view)]
    )
    outlines = [replace(outline, lacks_lines=False) for outline in sample.outlines]
    return replace(sample, outlines=outlines, spines=spines, opens=np.full(len(spines), np.nan, np.float32))
