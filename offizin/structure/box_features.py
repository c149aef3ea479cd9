"""What the detector's boxes say of each line, and of each pair of neighbours."""

from collections.abc import Sequence

import numpy as np

from offizin.page import Kind, RegionClass
from offizin.structure.neighbours import in_chunks
from offizin.structure.scene import Array, Lines, Proposals

_ROLES = (
    *("paragraph", "heading", "caption", "header", "page-number", "drop-capital", "signature-mark"),
    *("catch-word", "marginalia", "footnote", "other", "table", "entry"),
)
"""Classes are a user's to name, so the network sees them by these roles."""
_BOXES_A_LINE = 3


class BoxEvidence:
    """The best few boxes that hold each line."""

    def __init__(self, lines: Lines, proposals: Proposals) -> None:
        self._lines, self._classes = lines, proposals.classes
        # Empty boxes fill the places of a line that few boxes hold.
        spare = ((0, _BOXES_A_LINE), (0, 0))
        boxes, scores = np.pad(proposals.boxes, spare), np.pad(proposals.scores, spare[0])
        best = []
        for rows in in_chunks(len(lines)):
            best.append(np.argsort(-scores * _holds(boxes, lines, rows[:, None]), axis=1)[:, :_BOXES_A_LINE])
        chosen = np.concatenate(best)
        self._boxes = boxes[chosen]
        self._scores = scores[chosen] * _holds(self._boxes, lines, np.arange(len(lines))[:, None])
        weights = self._scores**2 / (0.02 + (self._scores**2).sum(axis=1, keepdims=True))
        self._shares = (weights[:, :, None] * np.pad(proposals.shares, spare)[chosen]).sum(axis=1)

    def votes(self, classes: Sequence[RegionClass]) -> Array:
        """Lines x classes: how strongly the boxes speak for the class of that name."""
        alike = [[own.name == label.name for label in classes] for own in self._classes]
        return self._shares @ np.array(alike, np.float32).reshape(len(alike), len(classes))

    def of_lines(self) -> Array:
        roles = np.array([[_role(label) == role for role in _ROLES] for label in self._classes], np.float32)
        margins = (
            (self._lines.boxes[:, None] - self._boxes) * (1, 1, -1, -1) / self._lines.size[:, None, None]
        )
        at_edges = (self._scores[:, :, None] * (margins < 0.6)).max(axis=1)
        within_best = np.arcsinh(margins[:, 0]) / 2 * (self._scores[:, :1] > 0)
        by_role = np.sqrt(self._shares @ roles.reshape(-1, len(_ROLES)))
        return np.hstack([self._scores, at_edges, within_best, by_role])

    def of_pairs(self, others: Array) -> list[Array]:
        """The best box that holds both, the best that holds only the line, and only the other."""
        rows = np.arange(len(others))[:, None, None]
        holds_other = _holds(self._boxes[:, None], self._lines, others[:, :, None])
        holds_line = _holds(self._boxes[others], self._lines, rows)
        own, theirs = self._scores[:, None], self._scores[others]
        parts = own * holds_other, own * (1 - holds_other), theirs * (1 - holds_line)
        return [part.max(axis=2) for part in parts]


def _holds(boxes: Array, lines: Lines, rows: Array) -> Array:
    """From 0 to 1."""
    left, top, right, bottom = np.moveaxis(boxes, -1, 0)
    across = (np.minimum(right, lines.right[rows]) - np.maximum(left, lines.left[rows])) / lines.width[rows]
    depth = np.minimum(lines.middle[rows] - top, bottom - lines.middle[rows]) / lines.size[rows]
    return (2 * across - 0.5).clip(0, 1) * (2.5 * depth + 0.5).clip(0, 1)


def _role(label: RegionClass) -> str:
    if label.kind is not Kind.TEXT:
        return "table" if label.kind is Kind.TABLE else "other"
    return next((role for role in (label.name, label.page_type) if role in _ROLES), "paragraph")
