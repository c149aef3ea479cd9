"""The network of `network.py` in NumPy, for one page at a time. A test holds the two equal."""

from collections.abc import Mapping
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from offizin.runtime.layers import Layers, relu
from offizin.structure.neighbours import ABOVE, BELOW, LEFT, NONE, RIGHT

ROUNDS = 6
NEAREST = [BELOW, ABOVE, RIGHT, LEFT]
IMPOSSIBLE = -1e4
LEAST_VOTE = 0.05

Numbers = TypeVar("Numbers")


class Judgement(NamedTuple, Generic[Numbers]):
    """Logits, a row for each line. Those of pairs have a column for each slot."""

    states: Numbers
    noise: Numbers
    classes: Numbers
    successor: Numbers
    """With a last column for none of the neighbours."""
    predecessor: Numbers
    same_region: Numbers
    same_line: Numbers


class TrainedNetwork:
    def __init__(self, weights: Mapping[str, NDArray]) -> None:
        self._layers = Layers(weights)

    def __call__(
        self, lines: NDArray, neighbours: NDArray, pairs: NDArray, votes: NDArray
    ) -> Judgement[NDArray]:
        layers = self._layers
        states, links = states_and_links(layers, lines, neighbours, pairs)
        noise, trust, no_successor, no_predecessor = (layers / "line_head").perceptron(states).T
        after, before, same_region, same_line = links.transpose(2, 0, 1)
        voted = np.logaddexp(0, trust)[:, None] * np.log(votes + LEAST_VOTE)
        return Judgement(
            states,
            noise,
            (layers / "class_head").linear(states) + voted,
            np.column_stack([after, no_successor]),
            np.column_stack([before, no_predecessor]),
            same_region,
            same_line,
        )

    def precedence(self, states: NDArray, upper: NDArray, lower: NDArray, between: NDArray) -> NDArray:
        """For each pair of lines, the logit that the upper one is read first."""
        ends = (self._layers / "to_order").linear(states)
        return (self._layers / "order_head").perceptron(np.hstack([between, ends[upper], ends[lower]]))[:, 0]


def states_and_links(
    layers: Layers, lines: NDArray, neighbours: NDArray, pairs: NDArray
) -> tuple[NDArray, NDArray]:
    """What `network.LineGraphNetwork` gives."""
    is_there, others = (neighbours != NONE)[:, :, None], neighbours.clip(min=0)
    states = (layers / "of_line").perceptron(lines)
    pairs = (layers / "of_pair").perceptron(pairs) + layers["slots"]
    for index in range(ROUNDS):
        states += _round(layers / "rounds" / index, states, others, is_there, pairs)
    states = (layers / "norm").layer_norm(states)
    links = (layers / "link_head").linear(_messages(layers / "link_messages", states, others, pairs))
    return states, np.where(is_there, links, IMPOSSIBLE)


def _round(layers: Layers, states: NDArray, others: NDArray, is_there: NDArray, pairs: NDArray) -> NDArray:
    normed = (layers / "norm").layer_norm(states)
    messages = _messages(layers / "messages", normed, others, pairs) * is_there
    habits = np.tile(relu((layers / "to_page").linear(normed)).mean(axis=0), (len(states), 1))
    heard = [normed, messages[:, NEAREST].reshape(len(states), -1), messages.mean(axis=1), habits]
    return (layers / "update").perceptron(np.hstack(heard))


def _messages(layers: Layers, states: NDArray, others: NDArray, pairs: NDArray) -> NDArray:
    own, theirs = np.hsplit((layers / "ends").linear(states), 2)
    messages = (layers / "pair").linear(pairs)
    messages += theirs[others]
    messages += own[:, None]
    return relu(messages)
