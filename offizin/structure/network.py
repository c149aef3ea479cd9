"""A small graph network over a page's lines, after Wang, Fujii and Popat (arXiv:2101.12741).

This is the form that trains. Reading runs the one in `inference.py`.
"""

from itertools import pairwise

import torch
from torch import Tensor, nn

from offizin.structure.features import LINE_FEATURES, PAIR_FEATURES
from offizin.structure.inference import IMPOSSIBLE, LEAST_VOTE, NEAREST, ROUNDS, Judgement
from offizin.structure.neighbours import NONE, SLOTS
from offizin.structure.order_features import ORDER_FEATURES

_WIDTH, _MESSAGE_WIDTH = 80, 32


def _layers(*widths: int) -> nn.Sequential:
    layers: list[nn.Module] = []
    for inputs, outputs in pairwise(widths):
        layers += [nn.Linear(inputs, outputs), nn.ReLU()]
    return nn.Sequential(*layers[:-1])


class _Messages(nn.Module):
    """From each line's state, each neighbour's, and how the two lie."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.ends, self.pair = nn.Linear(_WIDTH, 2 * width), nn.Linear(_MESSAGE_WIDTH, width, bias=False)

    def forward(self, states: Tensor, others: Tensor, pairs: Tensor) -> Tensor:
        own, theirs = self.ends(states).chunk(2, dim=1)
        theirs = theirs.index_select(0, others.flatten()).unflatten(0, others.shape)
        return (self.pair(pairs) + theirs + own[:, None]).relu()


class _Round(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.norm, self.messages = nn.LayerNorm(_WIDTH), _Messages(_MESSAGE_WIDTH)
        self.to_page = nn.Linear(_WIDTH, _MESSAGE_WIDTH)
        self.update = _layers(_WIDTH + (len(NEAREST) + 2) * _MESSAGE_WIDTH, 2 * _WIDTH, _WIDTH)

    def forward(
        self, states: Tensor, others: Tensor, is_there: Tensor, pairs: Tensor, pages: Tensor
    ) -> Tensor:
        normed = self.norm(states)
        messages = self.messages(normed, others, pairs) * is_there[:, :, None]
        # The page's mean carries its habits, such as hanging indents, to every line.
        habits = pages.T @ (pages @ self.to_page(normed).relu() / pages.sum(dim=1, keepdim=True))
        heard = [normed, messages[:, NEAREST].flatten(1), messages.mean(dim=1), habits]
        return states + self.update(torch.cat(heard, dim=1))


class LineGraphNetwork(nn.Module):
    """What the structure model and the table model share. Each asks its own questions of lines and links."""

    def __init__(
        self, line_features: int, pair_features: int, slots: int, line_answers: int, link_answers: int
    ) -> None:
        super().__init__()
        self.of_line = _layers(line_features, 2 * _WIDTH, _WIDTH)
        self.of_pair = _layers(pair_features, 2 * _MESSAGE_WIDTH, _MESSAGE_WIDTH)
        self.slots = nn.Parameter(0.1 * torch.randn(slots, _MESSAGE_WIDTH))
        self.rounds = nn.ModuleList(_Round() for _ in range(ROUNDS))
        self.norm = nn.LayerNorm(_WIDTH)
        self.line_head = _layers(_WIDTH, _WIDTH, line_answers)
        self.link_messages = _Messages(2 * _MESSAGE_WIDTH)
        self.link_head = nn.Linear(2 * _MESSAGE_WIDTH, link_answers)

    def states_and_links(
        self, lines: Tensor, neighbours: Tensor, pairs: Tensor, pages: Tensor | None = None
    ) -> tuple[Tensor, Tensor]:
        """`pages` is pages x lines, with a 1 where the line is on the page. By default all are on one."""
        pages = lines.new_ones(1, len(lines)) if pages is None else pages
        is_there, others = neighbours != NONE, neighbours.clamp(min=0)
        states, pairs = self.of_line(lines), self.of_pair(pairs) + self.slots
        for one_round in self.rounds:
            states = one_round(states, others, is_there, pairs, pages)
        states = self.norm(states)
        links = self.link_head(self.link_messages(states, others, pairs))
        return states, links.masked_fill(~is_there[:, :, None], IMPOSSIBLE)


class StructureNetwork(LineGraphNetwork):
    def __init__(self, classes: int) -> None:
        super().__init__(LINE_FEATURES, PAIR_FEATURES, SLOTS, line_answers=4, link_answers=4)
        self.class_head = nn.Linear(_WIDTH, classes)
        self.to_order = nn.Linear(_WIDTH, _MESSAGE_WIDTH)
        self.order_head = _layers(ORDER_FEATURES + 2 * _MESSAGE_WIDTH, 2 * _WIDTH, _WIDTH, 1)

    def forward(
        self, lines: Tensor, neighbours: Tensor, pairs: Tensor, votes: Tensor, pages: Tensor | None = None
    ) -> Judgement[Tensor]:
        states, links = self.states_and_links(lines, neighbours, pairs, pages)
        noise, trust, no_successor, no_predecessor = self.line_head(states).unbind(dim=1)
        after, before, same_region, same_line = links.unbind(dim=2)
        return Judgement(
            states,
            noise,
            self.class_head(states) + nn.functional.softplus(trust)[:, None] * (votes + LEAST_VOTE).log(),
            torch.column_stack([after, no_successor]),
            torch.column_stack([before, no_predecessor]),
            same_region,
            same_line,
        )

    def precedence(self, states: Tensor, upper: Tensor, lower: Tensor, between: Tensor) -> Tensor:
        """For each pair of lines, the logit that the upper one is read first."""
        ends = self.to_order(states)
        return self.order_head(torch.cat([between, ends[upper], ends[lower]], dim=1))[:, 0]
