"""From the network's opinions to a valid order: every line once, and no cycle.

Sure links between neighbours chain the lines into runs. The runs are then sorted by their precedence.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from offizin.structure.scene import Array

_PASSES = 3
_HEAVIEST_RUN = 9


def chains(members: Iterable[int], links: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Links come best first. One that would fork a chain or close it to a ring is passed over."""
    starting = {member: [member] for member in members}
    ending = dict(starting)
    for before, after in links:
        if before in ending and after in starting and ending[before] is not starting[after]:
            chain = ending.pop(before)
            chain += starting.pop(after)
            ending[chain[-1]] = chain
    return list(starting.values())


def best_links(neighbours: Array, beliefs: Array, accepted: Array) -> list[tuple[int, int]]:
    rows, slots = np.nonzero(accepted)
    order = np.argsort(-beliefs[rows, slots], kind="stable")
    return list(zip(rows[order].tolist(), neighbours[rows, slots][order].tolist(), strict=True))


def sorted_runs(runs: Sequence[Sequence[int]], precedence: Array) -> list[int]:
    """The order that the logits of runs x runs object to least. A speck has less say than a column."""
    lengths = np.minimum([len(run) for run in runs], _HEAVIEST_RUN)
    objection = np.logaddexp(0, -precedence) * np.sqrt(np.minimum.outer(lengths, lengths))
    np.fill_diagonal(objection, 0)
    order, waiting = [], objection.sum(axis=1)
    for _ in runs:
        order.append(first := int(waiting.argmin()))
        waiting -= objection[:, first]
        waiting[first] = np.inf
    for run in [*order] * _PASSES:
        order.remove(run)
        costs = np.concatenate([[0], (objection[order, run] - objection[run, order]).cumsum()])
        order.insert(int(costs.argmin()), run)
    return order
