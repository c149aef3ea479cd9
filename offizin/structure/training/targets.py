"""What the network should answer for an example. Where the labels do not tell, the target is UNKNOWN."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from offizin.page import RegionClass
from offizin.structure.neighbours import ABOVE, BELOW, NONE, RIGHT, SLOTS
from offizin.structure.order_features import ORDER_FEATURES, PagePlan
from offizin.structure.scene import Array
from offizin.structure.training.examples import UNKNOWN, WHOLE_PAGE, Example

_ORDER_PAIRS = 256

Values = TypeVar("Values")
"""Arrays for a page, and tensors for a batch."""


class Targets(NamedTuple, Generic[Values]):
    noise: Values
    classes: Values
    """Lines x classes: true for each class that the line may have."""
    successor: Values
    """A slot, or SLOTS for none of the neighbours."""
    predecessor: Values
    same_region: Values
    same_line: Values
    region_sizes: Values


class OrderTargets(NamedTuple, Generic[Values]):
    upper: Values
    lower: Values
    between: Values
    upper_is_first: Values


def targets_of(example: Example, neighbours: Array, classes: Sequence[RegionClass]) -> Targets[Array]:
    truth = example.truth
    after, before = _next_lines(example)
    successor, predecessor = (
        _slots(example, neighbours, *side) for side in ((after, BELOW), (before, ABOVE))
    )
    is_there, is_next = neighbours != NONE, neighbours == after[:, None]

    same_region = np.full(neighbours.shape, UNKNOWN)
    is_labelled, is_text = truth.region != UNKNOWN, truth.noise != 1
    asked = is_there & (is_next | np.isin(np.arange(SLOTS), (BELOW, RIGHT))) & (not example.is_coarse)
    asked &= (is_labelled[:, None] | is_labelled[neighbours]) & is_text[:, None] & is_text[neighbours]
    # Within a region, a line that the labels forgot is no border.
    is_forgotten = (truth.noise == UNKNOWN) & (truth.sequence == WHOLE_PAGE).any()
    asked &= ~is_forgotten[:, None] & ~is_forgotten[neighbours]
    same_region[asked] = (truth.region[:, None] == truth.region[neighbours])[asked]

    same_line = np.full(neighbours.shape, UNKNOWN)
    asked = is_there & np.isin(np.arange(SLOTS), (RIGHT, RIGHT + 1)) & example.scene.has_fragments
    is_known = truth.noise != UNKNOWN
    asked &= (is_labelled[:, None] | is_labelled[neighbours]) & is_known[:, None] & is_known[neighbours]
    same_line[asked] = (is_next & (truth.line[:, None] == truth.line[neighbours]))[asked]

    allowed = [
        [own.name == c.name or (is_vague and own.kind is c.kind) for c in classes]
        for own, is_vague in example.labels
    ]
    allowed_by_label = np.array([*allowed, [False] * len(classes)]) & (not example.is_coarse)
    sizes = np.bincount(truth.region + 1)[truth.region + 1]
    noise = np.where(example.scene.has_fragments, UNKNOWN, truth.noise)
    return Targets(
        noise, allowed_by_label[truth.label], successor, predecessor, same_region, same_line, sizes
    )


def _in_order(example: Example) -> Array:
    truth = example.truth
    order = np.lexsort((example.scene.lines.left, truth.line, truth.sequence))
    return order[truth.sequence[order] != UNKNOWN]


def _next_lines(example: Example) -> tuple[Array, Array]:
    """Each line's successor and predecessor in its sequence. Where there is none, the line itself."""
    order, sequence = _in_order(example), example.truth.sequence
    after, before = np.arange(len(sequence)), np.arange(len(sequence))
    linked = sequence[order[:-1]] == sequence[order[1:]]
    after[order[:-1][linked]], before[order[1:][linked]] = order[1:][linked], order[:-1][linked]
    return after, before


def _slots(example: Example, neighbours: Array, partners: Array, nearest: int) -> Array:
    truth, matches = example.truth, neighbours == partners[:, None]
    slots = np.where(matches.any(axis=1), matches.argmax(axis=1), SLOTS)
    is_last = partners == np.arange(len(partners))
    rival = neighbours[:, nearest]
    # The next line may really be one whose place in the order is not stated.
    has_rival = (rival != NONE) & (truth.noise[rival] != 1) & (truth.sequence[rival] != truth.sequence)
    is_inside = ~is_last & (truth.region[partners] == truth.region) & (truth.noise[rival] != UNKNOWN)
    return np.where(is_inside | ((truth.sequence == WHOLE_PAGE) & ~has_rival), slots, UNKNOWN)


def order_targets(example: Example, targets: Targets[Array], rng: Generator) -> OrderTargets[Array]:
    """Pairs of the lines at which runs are likely to begin or end, and of some others."""
    truth, lines = example.truth, example.scene.lines
    order = _in_order(example)
    order = order[truth.sequence[order] == WHOLE_PAGE]
    is_break = (targets.successor[order] != BELOW) | (targets.predecessor[order] != ABOVE)
    is_border = np.diff(truth.region[order], prepend=UNKNOWN, append=UNKNOWN) != 0
    chance = np.where(is_break, 1, np.where(is_border[1:] | is_border[:-1], 0.3, 0.03))
    ends = order[rng.random(len(order)) < chance]
    if len(ends) < 2 or example.scene.has_fragments:
        return OrderTargets(ends[:0], ends[:0], np.zeros((0, ORDER_FEATURES), np.float32), ends[:0] > 0)
    count = min(_ORDER_PAIRS, len(ends) * (len(ends) - 1) // 2)
    first = rng.integers(len(ends), size=count)
    steps = np.where(rng.random(count) < 0.3, rng.geometric(0.3, count), rng.integers(len(ends), size=count))
    first, second = np.sort([first, (first + 1 + (steps - 1) % (len(ends) - 1)) % len(ends)], axis=0)
    upper_is_first = lines.middle[ends[first]] <= lines.middle[ends[second]]
    upper, lower = np.where(upper_is_first, [ends[first], ends[second]], [ends[second], ends[first]])
    return OrderTargets(
        upper, lower, PagePlan(example.scene, truth.noise != 1).features(upper, lower), upper_is_first
    )
