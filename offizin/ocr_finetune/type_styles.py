"""Teaching a network the type style of each symbol, at the frame where it reads that symbol."""

from collections.abc import Sequence
from itertools import groupby

import torch
from torch import Tensor, nn
from torch.nn import functional

from offizin.page import TypeStyle

NO_STYLE = -1


def symbol_styles(symbols: Sequence[str], word_styles: Sequence[TypeStyle]) -> list[int]:
    """Letters and figures get their word's style. All else has none, as a comma may go with either word."""
    words = [list(run) for _, run in groupby(symbols, " ".__eq__)]
    spelled = [any(symbol[0].isalnum() for symbol in word) for word in words]
    if sum(spelled) != len(word_styles):
        return [NO_STYLE] * len(symbols)
    waiting, styles = iter(word_styles), []
    for word, is_spelled in zip(words, spelled, strict=True):
        style = next(waiting).value if is_spelled else NO_STYLE
        styles += [style if symbol[0].isalnum() else NO_STYLE for symbol in word]
    return styles


def emissions(logits: Tensor, frames: Tensor) -> Tensor:
    """Batch x frames: where the best path begins a symbol."""
    best = logits.argmax(2).T
    inside = torch.arange(len(logits), device=logits.device) < frames[:, None]
    return inside & (best != logits.shape[2] - 1) & (best != functional.pad(best, (1, -1), value=-1))


def style_loss(head: nn.Module, features: Tensor, emitted: Tensor, counts: Tensor, styles: Tensor) -> Tensor:
    """Only lines read at their true length count, since there the n-th emission is the n-th symbol."""
    fits = emitted.sum(1) == counts
    wanted = styles[fits.repeat_interleave(counts)]
    logits = head(features.transpose(0, 1)[emitted & fits[:, None]][wanted != NO_STYLE])
    flags = torch.tensor([flag.value for flag in TypeStyle], device=styles.device)
    targets = (wanted[wanted != NO_STYLE, None] & flags) > 0
    return functional.binary_cross_entropy_with_logits(logits.float(), targets.float(), reduction="sum")
