"""Reading with a transformer's decoder, held to the image by CTC.

Alone, a decoder that is unsure skips words or repeats them, and cannot say where a word stands.
"""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from offizin.recognizer.transformer import Writing

_NEVER = -1e4


class Written(NamedTuple):
    chances: Tensor
    """Symbols of the line x outputs."""
    frames: Tensor
    """Where each begins."""


class _Prefixes:
    """For each line and frame, CTC's log-chance of having written the prefix by then."""

    def __init__(self, logits: Tensor, frames: Tensor) -> None:
        self._chances = logits.double().log_softmax(2).clamp(min=-50).transpose(0, 1)
        self._shares = self._chances.exp().contiguous()
        beyond = torch.arange(len(logits), device=logits.device) >= frames[:, None]
        self._outside = beyond * _NEVER
        self._blanks = self._chances[..., -1].masked_fill(beyond, 0).cumsum(1)
        self._lines = torch.arange(len(frames), device=logits.device)
        self._last = torch.full_like(frames, logits.shape[2] - 1)
        # With the frame before the first; ending in a blank, and in the last symbol.
        self._in_blank = functional.pad(self._blanks, (1, 0))
        self._in_symbol = torch.full_like(self._in_blank, _NEVER)
        self._frames = frames

    def scores(self) -> Tensor:
        """Of the prefix with each further symbol. The blank stands for its end."""
        either = torch.logaddexp(self._in_blank, self._in_symbol)
        ready = either[:, :-1] + self._outside
        peaks = ready.amax(1, keepdim=True)
        scores = ((ready - peaks).clamp(min=-200).exp()[:, None] @ self._shares)[:, 0].log() + peaks
        repeated = self._in_blank[:, :-1] + self._outside + self._chances[self._lines, :, self._last]
        scores[self._lines, self._last] = repeated.logsumexp(1)
        scores[:, -1] = either[self._lines, self._frames]
        return scores

    def extend(self, codes: Tensor) -> Tensor:
        """The likeliest first frame of each new symbol."""
        ready = torch.logaddexp(self._in_blank, self._in_symbol + (codes == self._last)[:, None] * _NEVER)
        own = self._chances[self._lines, :, codes]
        starts, stays = ready[:, :-1] + self._outside + own, own.cumsum(1)
        in_symbol = stays + (starts - stays).logcumsumexp(1)
        in_blank = self._blanks[:, 1:] + (in_symbol - self._blanks).logcumsumexp(1)[:, :-1]
        self._in_symbol = functional.pad(in_symbol, (1, 0), value=_NEVER)
        self._in_blank, self._last = functional.pad(in_blank, (2, 0), value=_NEVER), codes
        return starts.argmax(1)


def write_lines(writing: Writing, logits: Tensor, frames: Tensor, ctc_share: float) -> list[Written]:
    """`logits` are those for CTC: frames x batch x outputs."""
    prefixes, end = _Prefixes(logits, frames), logits.shape[2] - 1
    codes, lengths = torch.full_like(frames, end), frames.clone()
    chances, starts = [], []
    for step in range(int(frames.max())):
        decoded = writing.follow(codes[:, None])[:, 0].log_softmax(1)
        chances.append((ctc_share * prefixes.scores() + (1 - ctc_share) * decoded).softmax(1))
        codes = chances[-1].argmax(1)
        starts.append(prefixes.extend(codes))
        lengths = torch.where(codes == end, lengths.clamp(max=step), lengths)
        if (lengths <= step).all():
            break
    by_line = zip(torch.stack(chances, 1).float(), torch.stack(starts, 1), lengths.tolist(), strict=True)
    return [Written(own[:length].cpu(), begins[:length].cpu()) for own, begins, length in by_line]
