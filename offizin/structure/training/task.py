"""The structure model's side of a training run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from offizin.structure.description import Description, save_structure
from offizin.structure.features import graph_of
from offizin.structure.neighbours import NONE
from offizin.structure.network import StructureNetwork
from offizin.structure.training.disturbance import disturbed
from offizin.structure.training.examples import UNKNOWN, Example
from offizin.structure.training.facing_pages import side_by_side
from offizin.structure.training.targets import OrderTargets, Targets, order_targets, targets_of
from offizin.training.task import Task

_LINES_A_BATCH = 500
_SPREAD_SHARE = 0.05
_CLASS_RATE_FACTOR = 3


class Batch(NamedTuple):
    """Several pages as one graph."""

    graph: list[Tensor]
    targets: Targets[Tensor]
    order: OrderTargets[Tensor]
    weights: Tensor
    """Of each line: a page counts by the root of its length, so that newspapers do not drown books."""


@dataclass
class StructureTask(Task):
    network: StructureNetwork
    description: Description
    training: Mapping[Any, Sequence[Example]]
    """In groups, each of which has a share by the root of its size."""
    validation: Sequence[Example]
    learning_rate: float
    record: dict[str, Any]
    """This run's entry in the model's history."""

    error_name = "structure loss"
    gradient_limit = 1.0

    def batches(self, rng: np.random.Generator) -> Iterator[Batch]:
        groups = list(self.training.values())
        shares = np.sqrt([len(group) for group in groups])
        while True:
            examples: list[Example] = []
            while (
                sum(len(example.scene.lines) for example in examples) < _LINES_A_BATCH and len(examples) < 8
            ):
                group = groups[rng.choice(len(groups), p=shares / shares.sum())]
                example = group[index := int(rng.integers(len(group)))]
                if example.is_exact and len(example.scene.spaces) and rng.random() < _SPREAD_SHARE:
                    example = side_by_side(example, group[index - int(rng.integers(2))], rng)
                examples.append(disturbed(example, rng))
            yield self._batch(examples, rng)

    def _batch(self, examples: Sequence[Example], rng: np.random.Generator) -> Batch:
        graphs, targets, orders, start = [], [], [], 0
        for example in examples:
            graph = graph_of(example.scene, self.description.classes)
            targets.append(targets_of(example, graph.neighbours, self.description.classes))
            order = order_targets(example, targets[-1], rng)
            orders.append(order._replace(upper=order.upper + start, lower=order.lower + start))
            graphs.append(
                graph._replace(neighbours=np.where(graph.neighbours == NONE, NONE, graph.neighbours + start))
            )
            start += len(graph.lines)
        sizes = torch.tensor([len(graph.lines) for graph in graphs])
        pages = torch.eye(len(sizes)).repeat_interleave(sizes, dim=1)
        weights = (sizes.clamp(min=20) ** -0.5).repeat_interleave(sizes)
        return Batch(
            [*joined(graphs), pages], Targets(*joined(targets)), OrderTargets(*joined(orders)), weights
        )

    def loss(self, batch: Batch) -> Tensor:
        return torch.stack(list(self.losses(batch).values())).sum()

    def losses(self, batch: Batch) -> dict[str, Tensor]:
        judged, targets, order = self.network(*batch.graph), batch.targets, batch.order
        weights = batch.weights / 10
        is_classed = targets.classes.any(dim=1)
        beliefs = judged.classes.log_softmax(dim=1)[is_classed].masked_fill(
            ~targets.classes[is_classed], -1e4
        )
        precedence = self.network.precedence(judged.states, order.upper, order.lower, order.between)
        return {
            "noise": 2 * binary_loss(judged.noise, targets.noise, weights),
            "class": -(beliefs.logsumexp(dim=1) * (weights / targets.region_sizes**0.5)[is_classed]).sum(),
            "successor": _choice(judged.successor, targets.successor, weights),
            "predecessor": _choice(judged.predecessor, targets.predecessor, weights),
            "same region": 2 * binary_loss(judged.same_region, targets.same_region, weights[:, None]),
            "same line": 3 * binary_loss(judged.same_line, targets.same_line, weights[:, None]),
            "precedence": 2 * binary_loss(precedence, order.upper_is_first.long(), weights[order.upper]),
        }

    def optimizer(self) -> torch.optim.Optimizer:
        weights = dict(self.network.named_parameters())
        # New classes must be learnt even in a short and gentle fine-tuning.
        of_classes = [weights.pop(name) for name in list(weights) if name.startswith("class_head.")]
        groups: list[dict[str, Any]] = [
            {"params": list(weights.values())},
            {"params": of_classes, "lr": self.learning_rate * _CLASS_RATE_FACTOR},
        ]
        return torch.optim.AdamW(groups, self.learning_rate, (0.9, 0.98), weight_decay=0.03, foreach=True)

    def validate(self) -> float | None:
        rng = np.random.default_rng(0)
        examples = (disturbed(example, rng) if example.is_exact else example for example in self.validation)
        losses = [self.loss(self._batch([example], rng)).item() for example in examples]
        return float(np.mean(losses)) if losses else None

    def save(self, folder: Path) -> None:
        history = [*self.description.training, self.record]
        save_structure(folder, self.description.model_copy(update={"training": history}), self.network)


def joined(parts: Sequence[tuple[np.ndarray, ...]]) -> list[Tensor]:
    return [torch.from_numpy(np.concatenate(arrays)) for arrays in zip(*parts, strict=True)]


def binary_loss(logits: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    known = targets != UNKNOWN
    weights = weights.expand_as(logits)[known]
    return functional.binary_cross_entropy_with_logits(
        logits[known], targets[known].float(), weights, reduction="sum"
    )


def _choice(logits: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    return (functional.cross_entropy(logits, targets, ignore_index=UNKNOWN, reduction="none") * weights).sum()
