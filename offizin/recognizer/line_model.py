"""A network in PyTorch with its alphabet, and how the alphabet grows."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import regex
import torch

from offizin.recognizer.line_network import LineNetwork
from offizin.recognizer.line_weights import LineWeights
from offizin.recognizer.networks import build_network
from offizin.recognizer.shapes import AnyShape
from offizin.runtime import model_folder

_GRAPHEME = regex.compile(r"\P{M}\p{M}*|\p{M}+")
_LOOK_ALIKES = {
    "⸗": "=-", "ſ": "f", "ꝛ": "r", "—": "-", "–": "-", "å": "äa", "Å": "ÄA", "’": "'", "‘": "'", "‚": ",",
    "aͤ": "ä", "oͤ": "ö", "uͤ": "ü", "Aͤ": "Ä", "Oͤ": "Ö", "Uͤ": "Ü", "”": '"', "§": "S",
}  # fmt: skip
# A new symbol starts this far, in logits, behind its look-alike: unseen, yet a few steps from winning.
_HANDICAP = 2.0


@dataclass(frozen=True)
class LineModel:
    """See LineWeights for the fields."""

    network: LineNetwork
    symbols: tuple[str, ...]
    needs_headroom: bool = False

    @classmethod
    def of(cls, weights: LineWeights) -> "LineModel":
        network = build_network(weights.shape, len(weights.symbols) + 1)
        try:
            network.load_state_dict({name: torch.from_numpy(array) for name, array in weights.arrays.items()})
        except RuntimeError:
            raise model_folder.misfit(weights.source) from None
        return cls(network, weights.symbols, weights.needs_headroom)

    @property
    def shape(self) -> AnyShape:
        return self.network.shape

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {symbol: code for code, symbol in enumerate(self.symbols)}

    def split(self, text: str) -> list[str]:
        """The text as symbols. A mark stands apart only where the alphabet already has it so."""
        symbols: list[str] = []
        for grapheme in _GRAPHEME.findall(text):
            apart = grapheme not in self._codes and all(part in self._codes for part in grapheme)
            symbols += list(grapheme) if apart else [grapheme]
        return symbols

    def encode(self, text: str) -> list[int]:
        return [self._codes[symbol] for symbol in self.split(text)]

    def extended(self, texts: Iterable[str]) -> "LineModel":
        """A copy that can also write every symbol of the texts, and reads as before until it is trained."""
        new = sorted({symbol for text in texts for symbol in self.split(text)} - set(self.symbols))
        return self.with_symbols([*self.symbols, *new])

    def with_symbols(self, symbols: Sequence[str]) -> "LineModel":
        weights = self.network.state_dict()
        rows = torch.cat([weights["output.weight"], weights["output.bias"][:, None]], dim=1)
        rows = torch.stack([*(self._output_row(symbol, rows) for symbol in symbols), rows[-1]])
        network = build_network(self.network.shape, len(rows))
        network.load_state_dict(weights | {"output.weight": rows[:, :-1], "output.bias": rows[:, -1]})
        return LineModel(network, tuple(symbols))

    def _output_row(self, symbol: str, rows: torch.Tensor) -> torch.Tensor:
        if symbol in self._codes:
            return rows[self._codes[symbol]]
        candidates = _LOOK_ALIKES.get(symbol, "") + unicodedata.normalize("NFKD", symbol)[0]
        alike = next((self._codes[other] for other in candidates if other in self._codes), None)
        row = rows[:-1].mean(dim=0) if alike is None else rows[alike].clone()
        row[-1] -= _HANDICAP
        return row
