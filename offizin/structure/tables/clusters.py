"""Groups from the network's opinions of pairs."""

import heapq
from collections import defaultdict

import numpy as np

from offizin.structure.neighbours import NONE
from offizin.structure.scene import Array


def clusters(neighbours: Array, logits: Array) -> Array:
    """A number for each piece, from 0. Two groups join while the logits between them add up to a yes.

    So many links outvote a wrong one. This is greedy additive edge contraction.
    """
    links: list[dict[int, float]] = [defaultdict(float) for _ in neighbours]
    rows, slots = np.nonzero(neighbours != NONE)
    votes = logits[rows, slots]
    for one, other, vote in zip(rows.tolist(), neighbours[rows, slots].tolist(), votes.tolist(), strict=True):
        links[one][other] += vote
        links[other][one] += vote
    queue = [(-vote, a, b) for a, own in enumerate(links) for b, vote in own.items() if a < b and vote > 0]
    heapq.heapify(queue)
    groups = np.arange(len(neighbours))
    while queue:
        against, kept, gone = heapq.heappop(queue)
        if links[kept].get(gone) != -against:
            continue
        if len(links[kept]) < len(links[gone]):
            kept, gone = gone, kept
        groups[groups == gone] = kept
        del links[kept][gone], links[gone][kept]
        for other, vote in links[gone].items():
            del links[other][gone]
            links[kept][other] = links[other][kept] = total = links[kept][other] + vote
            if total > 0:
                heapq.heappush(queue, (-total, kept, other))
        links[gone].clear()
    return np.unique(groups, return_inverse=True)[1]
