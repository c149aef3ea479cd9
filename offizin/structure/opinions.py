"""The network's opinions of one page, as probabilities."""

from collections.abc import Iterable, Sequence

import numpy as np

from offizin.page import RegionClass
from offizin.runtime.layers import log_softmax, sigmoid, softmax
from offizin.structure.features import graph_of
from offizin.structure.inference import TrainedNetwork
from offizin.structure.neighbours import NONE, RIGHT
from offizin.structure.order_features import PagePlan
from offizin.structure.reading_order import best_links, chains, sorted_runs
from offizin.structure.scene import Array, Scene

_SURE = 0.85
"""What it takes to part a line that the detector saw whole, or to tie one region's place to another's."""
_PAIRS_AT_ONCE = 50_000
_LINES_OF_A_PASSAGE = 3


class Opinions:
    def __init__(self, network: TrainedNetwork, scene: Scene, classes: Sequence[RegionClass]) -> None:
        self._network, self._scene = network, scene
        graph = graph_of(scene, classes)
        self._judgement = judged = network(*graph)
        self.neighbours = graph.neighbours
        self.noise, self.same_region, self._same_line = (
            sigmoid(part) for part in (judged.noise, judged.same_region, judged.same_line)
        )
        self.is_noise = self.noise > 0.5
        self.classes = log_softmax(judged.classes)

    def whole_lines(self) -> list[list[int]]:
        """The fragments of each line, from the left."""
        beside, beliefs = (part[:, RIGHT : RIGHT + 2] for part in (self.neighbours, self._same_line))
        rows = np.arange(len(beside))
        was_whole = (beside == rows[:, None] + 1) & np.isfinite(self._scene.lines.seam[beside])
        accepted = beliefs > np.where(was_whole, 1 - _SURE, 0.5)
        return chains(rows.tolist(), best_links(beside, beliefs, accepted))

    def in_order(self, is_text: Array, given: Iterable[tuple[int, int]] = ()) -> tuple[list[int], float]:
        """The text lines in order, and the chance that two passages are swapped. `given` links hold."""
        beliefs = self._link_beliefs(is_text)
        accepted = beliefs > np.where(self.same_region > 0.5, 0.5, _SURE)
        links = [*given, *best_links(self.neighbours, beliefs, accepted)]
        if not (runs := chains(np.flatnonzero(is_text).tolist(), links)):
            return [], 0.0
        precedence = self._precedence(runs, is_text)
        order = sorted_runs(runs, precedence)
        passages = [run for run in order if len(runs[run]) >= _LINES_OF_A_PASSAGE]
        weakest = precedence[np.ix_(passages, passages)][np.triu_indices(len(passages), 1)].min(initial=30)
        return [line for run in order for line in runs[run]], float(1 / (1 + np.exp(weakest)))

    def continuations(self, order: Sequence[int]) -> Array:
        """For each line but the first, the chance that it belongs to the region of the one before."""
        before, after = np.array(order[:-1], int), np.array(order[1:], int)
        return (self.same_region[before] * (self.neighbours[before] == after[:, None])).sum(axis=1)

    def _link_beliefs(self, is_text: Array) -> Array:
        """A line's choice of successor counts as far as that one chooses it back."""
        is_closed = np.pad(~is_text[self.neighbours], ((0, 0), (0, 1)))
        after, before = (
            softmax(np.where(is_closed, -np.inf, logits))[:, :-1]
            for logits in (self._judgement.successor, self._judgement.predecessor)
        )
        points_back = self.neighbours[self.neighbours] == np.arange(len(is_text))[:, None, None]
        answer = np.where(points_back.any(axis=2), (before[self.neighbours] * points_back).sum(axis=2), after)
        return np.sqrt(after * answer) * (self.neighbours != NONE)

    def _precedence(self, runs: Sequence[Sequence[int]], is_text: Array) -> Array:
        """Runs x runs: the mean logit over their first and last lines."""
        ends, places = np.unique([(run[0], run[-1]) for run in runs], return_inverse=True)
        ranks = np.argsort(self._scene.lines.middle[ends], kind="stable")
        upper, lower = (ranks[side] for side in np.triu_indices(len(ends), 1))
        plan, logits = PagePlan(self._scene, is_text), np.zeros((len(ends), len(ends)), np.float32)
        for start in range(0, len(upper), _PAIRS_AT_ONCE):
            first, second = upper[start : start + _PAIRS_AT_ONCE], lower[start : start + _PAIRS_AT_ONCE]
            pairs = ends[first], ends[second]
            logits[first, second] = self._network.precedence(
                self._judgement.states, *pairs, plan.features(*pairs)
            )
        places = places.ravel()
        return (logits - logits.T)[np.ix_(places, places)].reshape(len(runs), 2, -1, 2).mean(axis=(1, 3))
