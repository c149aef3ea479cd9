"""The table model's side of a training run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from offizin.runtime.model_folder import save_model
from offizin.structure.inference import NEAREST
from offizin.structure.neighbours import NONE
from offizin.structure.network import LineGraphNetwork
from offizin.structure.tables.features import LINE_FEATURES, PAIR_FEATURES, SLOTS, graph_of_sheet
from offizin.structure.tables.judgement import Same
from offizin.structure.tables.model import KIND, VERSION
from offizin.structure.training.examples import UNKNOWN
from offizin.structure.training.tables.examples import NO_TABLE, Example
from offizin.structure.training.tables.variation import varied
from offizin.structure.training.task import binary_loss, joined
from offizin.training.task import Task

_PIECES_A_BATCH = 450
_WEIGHT_OF_SAME = (1.0, 1.0, 1.0, 0.25, 0.25)
_WEIGHT_OF_A_BORDER = 12
"""Few pairs lie in two tables, and one such that is missed joins both."""


class Batch(NamedTuple):
    """Several examples as one graph."""

    lines: Tensor
    neighbours: Tensor
    pairs: Tensor
    in_table: Tensor
    same: Tensor
    sheets: Tensor


def new_network(start: Mapping[str, Tensor]) -> LineGraphNetwork:
    """With the weights of a structure or table model, as far as they go. Further inputs count nothing yet."""
    network = LineGraphNetwork(LINE_FEATURES, PAIR_FEATURES, SLOTS, line_answers=1, link_answers=len(Same))
    for name, own in network.state_dict().items():
        if start[name].shape == own.shape or not name.startswith(("line_head", "link_head")):
            own.zero_()[tuple(map(slice, start[name].shape))] = start[name]
    return network


@dataclass
class TableTask(Task):
    network: LineGraphNetwork
    groups: Sequence[Sequence[Example]]
    shares: Sequence[float]
    """How often each group is drawn."""
    learning_rate: float

    gradient_limit = 1.0

    def batches(self, rng: np.random.Generator) -> Iterator[Batch]:
        while True:
            examples: list[Example] = []
            while sum(map(len, examples)) < _PIECES_A_BATCH:
                group = self.groups[rng.choice(len(self.groups), p=np.divide(self.shares, sum(self.shares)))]
                examples.append(varied(group[int(rng.integers(len(group)))], rng))
            starts = np.cumsum([0, *map(len, examples)])
            sheets = torch.eye(len(examples)).repeat_interleave(torch.from_numpy(np.diff(starts)), dim=1)
            yield Batch(*joined(list(map(_lesson, examples, starts))), sheets)  # type: ignore[call-arg]

    def loss(self, batch: Batch) -> Tensor:
        states, same = self.network.states_and_links(batch.lines, batch.neighbours, batch.pairs, batch.sheets)
        in_table = binary_loss(self.network.line_head(states)[:, 0], batch.in_table, torch.tensor(4.0))
        weights = torch.tensor(_WEIGHT_OF_SAME).repeat(*same.shape[:2], 1)
        weights[:, :, Same.TABLE][batch.same[:, :, Same.TABLE] == 0] = _WEIGHT_OF_A_BORDER
        return (in_table + binary_loss(same, batch.same, weights)) / _PIECES_A_BATCH

    def optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.AdamW(
            self.network.parameters(), self.learning_rate, (0.9, 0.98), weight_decay=0.03, fused=True
        )

    def validate(self) -> None:
        return None

    def save(self, folder: Path) -> None:
        save_model(folder, KIND, VERSION, {}, self.network, half=True)


def _lesson(example: Example, start: int) -> tuple[np.ndarray, ...]:
    graph, places = graph_of_sheet(example.sheet), example.places
    tables, theirs = places[:, Same.TABLE], places[graph.neighbours]
    same = (places[:, None] == theirs).astype(int)
    same[same[:, :, Same.TABLE] == 0, Same.TABLE + 1 :] = UNKNOWN
    same[(graph.neighbours == NONE) | (tables < 0)[:, None] | (theirs[:, :, Same.TABLE] < 0)] = UNKNOWN
    same[:, np.setdiff1d(np.arange(SLOTS), NEAREST), Same.TABLE] = UNKNOWN
    in_table = np.where((tables == UNKNOWN) | example.sheet.is_one_table, UNKNOWN, tables != NO_TABLE)
    neighbours = np.where(graph.neighbours == NONE, NONE, graph.neighbours + start)
    return graph.lines, neighbours, graph.pairs, in_table, same
