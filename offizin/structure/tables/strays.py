"""Rows and columns that have no room of their own. One such would shift the numbers of all after it."""

from typing import NamedTuple

import numpy as np

from offizin.structure.neighbours import NONE
from offizin.structure.scene import Array

_FIRM_NO = -3.0


class Links(NamedTuple):
    neighbours: Array
    logits: Array

    def between(self, ones: Array, others: Array) -> float:
        """The mean logit between two sets of pieces, which are given as masks."""
        is_across = (ones[:, None] & others[self.neighbours]) | (others[:, None] & ones[self.neighbours])
        logits = self.logits[is_across & (self.neighbours != NONE)]
        return float(logits.mean()) if len(logits) else _FIRM_NO


def without_strays(groups: Array, links: Links, boxes: Array, axis: int) -> Array:
    """Columns (axis 0) or rows (1). A small one within a larger one's room joins the one that objects least.

    It stays if its pieces stand beside those of the larger, and the network is sure that they are apart.
    """
    groups = groups.copy()
    spans, across = boxes[:, axis::2], boxes[:, 1 - axis :: 2]
    for group in np.argsort(np.bincount(groups), kind="stable").tolist():
        own, sizes = groups == group, np.bincount(groups)
        votes = {}
        for host in np.unique(groups[_overlap(spans[own].mean(axis=0, keepdims=True), spans)[0]]).tolist():
            theirs = groups == host
            if host == group or sizes[host] < sizes[group]:
                continue
            if _overlap(*(np.median(spans[side], axis=0, keepdims=True) for side in (own, theirs))).all():
                vote = links.between(own, theirs)
                if vote > _FIRM_NO or not _overlap(across[own], across[theirs]).any():
                    votes[host] = vote
        if votes:
            groups[own] = max(votes, key=votes.__getitem__)
    return np.unique(groups, return_inverse=True)[1]


def _overlap(ones: Array, others: Array) -> Array:
    """Spans x spans: whether they share a third of the shorter."""
    common = np.minimum(ones[:, None, 1], others[:, 1]) - np.maximum(ones[:, None, 0], others[:, 0])
    return common > np.minimum(np.diff(ones), np.diff(others).T) / 3
