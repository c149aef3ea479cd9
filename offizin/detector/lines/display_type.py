"""Mastheads and other display type, which the network sees whole only in a smaller view."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from offizin.detector.lines.traces import Trace, find_traces
from offizin.detector.view import Floats, resized
from offizin.page import Image

_SHRINKINGS = (3, 7)
_BODY_SIZE, _HINT = 13, 28
"""Line heights in the view's pixels."""
_LEAST_CERTAINTY = 0.7


def with_display_type(traces: list[Trace], view: Image, draw_maps: Callable[[Image], Floats]) -> list[Trace]:
    """Large lines take the place of the fragments that were found in them."""
    if not any(trace.size > _HINT for trace in traces):
        return traces
    for large in (line for shrinking in _SHRINKINGS for line in _seen_from_afar(view, shrinking, draw_maps)):
        inside = [trace for trace in traces if large.box.intersection(trace.box).area > 0.6 * trace.box.area]
        is_known = any(t.box.intersection(large.box).area > 0.7 * large.box.area for t in traces)
        if not is_known and not _covers_body_type(large, traces, inside):
            traces = [*(trace for trace in traces if trace not in inside), large]
    hosts = [trace for trace in traces if trace.size > _HINT]
    return [trace for trace in traces if not any(_is_fragment(trace, host) for host in hosts)]


def _is_fragment(trace: Trace, host: Trace) -> bool:
    """The top of a tall letter may pass for a line of its own, and would be read twice."""
    is_inside = host.box.intersection(trace.box).area > 0.8 * trace.box.area
    return is_inside and trace.size < host.size / 2 and trace.certainty < host.certainty


def _seen_from_afar(view: Image, shrinking: int, draw_maps: Callable[[Image], Floats]) -> Iterator[Trace]:
    view = resized(view, 1 / shrinking)
    for small in find_traces(draw_maps(view), view):
        if small.box.width > small.size > _BODY_SIZE and small.certainty > _LEAST_CERTAINTY:
            yield Trace(small.cells * np.array([shrinking] * 4 + [1, 1], np.float32))


def _covers_body_type(large: Trace, traces: Sequence[Trace], inside: Sequence[Trace]) -> bool:
    """A few lines of body type, or the ends of many, also look like one large line from afar."""
    body = [t for t in traces if t.size < large.size / 2 and t.box.width > 6 * t.size and t.certainty > 0.9]
    whole = sum(trace.box.area for trace in body if trace in inside)
    in_part = sum(trace.box.intersection(large.box).area for trace in body)
    return whole >= 0.15 * large.box.area or in_part >= 0.4 * large.box.area
