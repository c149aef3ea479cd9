"""Cutting lines at every space that might be a gutter. The model then says which fragments to join."""

from dataclasses import replace

import numpy as np

from offizin.page.findings import Findings, Stretch
from offizin.structure.neighbours import in_chunks
from offizin.structure.scene import Array, Scene

_REACH = 5.5
"""Line heights above and below in which other lines bear witness."""
_WITNESSES = 3
_WIDE, _WEAK = 1.0, 0.7
_STEPS_A_LINE_HEIGHT = 6
_MOST_STEPS = 4000


def cut_into_fragments(scene: Scene) -> tuple[Scene, Array]:
    """The new scene, and for each fragment the line that it came from."""
    suspects = scene.spaces[_is_suspect(scene)]
    fragments, origins = cut_at(scene, suspects)
    return replace(fragments, has_fragments=True), origins


def stretches_of(findings: Findings, whole: Scene, cut: Scene, origins: Array) -> list[Stretch]:
    """Where the fragments lie in the findings, whose lines are not turned."""
    starts = np.array([(found.line.baseline or found.line.polygon)[0][0] for found in findings.lines])
    shifts = (starts - whole.lines.left)[origins]
    return list(
        map(
            Stretch, origins.tolist(), (cut.lines.left + shifts).tolist(), (cut.lines.right + shifts).tolist()
        )
    )


def cut_at(scene: Scene, spaces: Array) -> tuple[Scene, Array]:
    lines, whole = scene.lines, np.arange(len(scene.lines))
    origins = np.concatenate([whole, spaces[:, 0].astype(int)])
    lefts, rights = np.concatenate([lines.left, spaces[:, 2]]), np.concatenate([lines.right, spaces[:, 1]])
    by_left, by_right = np.lexsort((lefts, origins)), np.lexsort((rights, origins))
    fragments = lines.between(origins[by_left], lefts[by_left], rights[by_right])
    seam = np.concatenate([lines.seam, spaces[:, 3]])[by_left]
    return replace(scene, lines=replace(fragments, seam=seam), spaces=spaces[:0]), origins[by_left]


def _is_suspect(scene: Scene) -> Array:
    rows, left, right, certainty = scene.spaces.T
    rows = rows.astype(int)
    is_odd = (right - left > _WIDE * scene.lines.size[rows]) | (certainty < _WEAK)
    return is_odd | _is_in_channel(scene) | _is_at_edge_of_box(scene)


def _is_in_channel(scene: Scene) -> Array:
    """Whether the lines above and below leave paper there too."""
    lines, rows = scene.lines, scene.spaces[:, 0].astype(int)
    origin = lines.left.min()
    step = max(lines.usual_size / _STEPS_A_LINE_HEIGHT, (lines.right.max() - origin) / _MOST_STEPS)
    xs = origin + step * np.arange((lines.right.max() - origin) / step + 2, dtype=np.float32)
    near = (xs > (lines.left - lines.size)[:, None]) & (xs < (lines.right + lines.size)[:, None])
    edges = np.zeros((len(lines), len(xs) + 1), np.int8)
    for row, x, change in (
        (np.arange(len(lines)), lines.left, 1),
        (np.arange(len(lines)), lines.right, -1),
        (rows, scene.spaces[:, 1], -1),
        (rows, scene.spaces[:, 2], 1),
    ):
        np.add.at(edges, (row, np.rint((x - origin) / step).astype(int).clip(0, len(xs))), change)
    ink = edges.cumsum(axis=1, dtype=np.int8)[:, :-1] > 0
    order = np.argsort(lines.middle)
    inked, blank = (
        np.pad(part[order].cumsum(axis=0, dtype=np.int16), ((1, 0), (0, 0))) for part in (ink, near & ~ink)
    )
    first, last = (
        np.searchsorted(lines.middle[order], (lines.middle + side * _REACH * lines.size)[rows])[:, None]
        for side in (-1, 1)
    )
    places = scene.spaces[:, 1:3] @ np.array([[0.85, 0.5, 0.15], [0.15, 0.5, 0.85]])
    places = ((places - origin) / step).astype(int).clip(0, len(xs) - 1)
    against, witnesses = (count[last, places] - count[first, places] for count in (inked, blank))
    return ((witnesses > _WITNESSES) & (witnesses > 2.5 * against)).any(axis=1)


def _is_at_edge_of_box(scene: Scene) -> Array:
    """Whether a box of the detector's ends there, as that of a marginal note or a catchword does."""
    left, top, right, bottom = scene.proposals.boxes[scene.proposals.scores > 0.3].T
    found = [np.zeros(0, bool)]
    for chunk in in_chunks(len(scene.spaces)):
        rows, start, end, _ = scene.spaces[chunk].T[:, :, None]
        rows = rows.astype(int)
        middle, slack = scene.lines.middle[rows], scene.lines.size[rows] / 3
        meets = [(start - slack < edge) & (edge < end + slack) for edge in (left, right)]
        found.append(((meets[0] | meets[1]) & (top < middle) & (middle < bottom)).any(axis=1))
    return np.concatenate(found)
