"""A transformer on the convolutional network: an encoder, and a decoder that writes symbol after symbol."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from offizin.recognizer.convolutional import ConvolutionalNetwork
from offizin.recognizer.shapes import TransformerShape

Remembered = tuple[Tensor, Tensor]
"""Keys and values: batch x heads x places x features."""

_DROPOUT = 0.1
_FIRST_GAIN = 0.1


class TransformerNetwork(ConvolutionalNetwork):
    """The new layers add nothing at first, so that it can start from a trained convolutional network."""

    shape: TransformerShape

    def __init__(self, shape: TransformerShape, outputs: int) -> None:
        super().__init__(shape, outputs)
        self.encoders = nn.ModuleList(_EncoderLayer(shape) for _ in range(shape.encoders))
        self.decoder = Decoder(shape)

    @property
    def encoding_layers(self) -> list[nn.Module]:
        return [layer for layer in super().encoding_layers if layer is not self.decoder]

    def _finished(self, features: Tensor, inside: Tensor) -> Tensor:
        places = _waves(torch.arange(features.shape[1], device=features.device), features)
        for layer in self.encoders:
            features = layer(features, places, inside[:, None, None])
        return super()._finished(features, inside)

    def begin(self, features: Tensor, frames: Tensor) -> "Writing":
        """`features` are those of `encode`."""
        inside = torch.arange(len(features), device=features.device) < frames[:, None]
        best = self.logits(features).argmax(2).T
        begins = (best != self.output.out_features - 1) & (best != functional.pad(best, (1, -1), value=-1))
        # A frame's place is the count of symbols up to it. The decoder then finds its way in minutes.
        memory = features.transpose(0, 1).float()
        return Writing(
            self.decoder, self.output.weight, memory + _waves(begins.cumsum(1) - 1, memory), inside
        )


class Decoder(nn.Module):
    def __init__(self, shape: TransformerShape) -> None:
        super().__init__()
        self.layers = nn.ModuleList(_DecoderLayer(shape) for _ in range(shape.decoders))
        self.norm = nn.LayerNorm(shape.features)
        nn.init.constant_(self.norm.weight, _FIRST_GAIN)


class Writing:
    """The decoder at work on a batch. Its symbols are the output layer's rows; the blank is start and end."""

    def __init__(self, decoder: Decoder, symbols: Tensor, memory: Tensor, inside: Tensor) -> None:
        self._decoder, self._symbols, self._inside = decoder, symbols, inside[:, None, None]
        self._layers = [layer for layer in decoder.layers if isinstance(layer, _DecoderLayer)]
        self._seen = [layer.to_image.remember(memory) for layer in self._layers]
        self._written: list[Remembered | None] = [None] * len(self._layers)
        self._count = 0

    def follow(self, codes: Tensor) -> Tensor:
        """The logits of what follows each of the codes (batch x count). Give all at once, or singly."""
        steps = functional.layer_norm(self._symbols[codes], self._symbols.shape[1:])
        steps = steps + _waves(self._count + torch.arange(codes.shape[1], device=codes.device), steps)
        self._count += codes.shape[1]
        for depth, layer in enumerate(self._layers):
            steps, self._written[depth] = layer(steps, self._written[depth], self._seen[depth], self._inside)
        return self._decoder.norm(steps) @ self._symbols.T


class _Attention(nn.Module):
    def __init__(self, shape: TransformerShape) -> None:
        super().__init__()
        self._heads, size = shape.heads, shape.features
        self.queries, self.keys, self.values, self.joining = (nn.Linear(size, size) for _ in range(4))
        # Alike at first, a query meets the key that has its own place.
        self.keys.load_state_dict(self.queries.state_dict())
        _silence(self.joining)

    def remember(self, steps: Tensor) -> Remembered:
        return self._split(self.keys(steps)), self._split(self.values(steps))

    def forward(self, steps: Tensor, remembered: Remembered, inside: Tensor | None, causal: bool) -> Tensor:
        queries = self._split(self.queries(steps))
        heard = functional.scaled_dot_product_attention(queries, *remembered, inside, is_causal=causal)
        return functional.dropout(self.joining(heard.transpose(1, 2).flatten(2)), _DROPOUT, self.training)

    def _split(self, steps: Tensor) -> Tensor:
        return steps.unflatten(2, (self._heads, -1)).transpose(1, 2)


class _FeedForward(nn.Module):
    def __init__(self, size: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(size)
        self.widening, self.narrowing = nn.Linear(size, 2 * size), nn.Linear(2 * size, size)
        _silence(self.narrowing)

    def forward(self, steps: Tensor) -> Tensor:
        return steps + self.narrowing(self.widening(self.norm(steps)).relu())


class _EncoderLayer(nn.Module):
    def __init__(self, shape: TransformerShape) -> None:
        super().__init__()
        self.norm, self.attention = nn.LayerNorm(shape.features), _Attention(shape)
        self.feed_forward = _FeedForward(shape.features)

    def forward(self, frames: Tensor, places: Tensor, inside: Tensor) -> Tensor:
        placed = self.norm(frames) + places
        return self.feed_forward(
            frames + self.attention(placed, self.attention.remember(placed), inside, False)
        )


class _DecoderLayer(nn.Module):
    def __init__(self, shape: TransformerShape) -> None:
        super().__init__()
        self.text_norm, self.image_norm = nn.LayerNorm(shape.features), nn.LayerNorm(shape.features)
        self.to_text, self.to_image = _Attention(shape), _Attention(shape)
        self.feed_forward = _FeedForward(shape.features)

    def forward(
        self, steps: Tensor, earlier: Remembered | None, image: Remembered, inside: Tensor
    ) -> tuple[Tensor, Remembered]:
        keys, values = self.to_text.remember(normed := self.text_norm(steps))
        if earlier:
            keys, values = torch.cat([earlier[0], keys], 2), torch.cat([earlier[1], values], 2)
        steps = steps + self.to_text(normed, (keys, values), None, earlier is None)
        steps = steps + self.to_image(self.image_norm(steps), image, inside, False)
        return self.feed_forward(steps), (keys, values)


def _silence(layer: nn.Linear) -> None:
    nn.init.zeros_(layer.weight)
    nn.init.zeros_(layer.bias)


def _waves(places: Tensor, like: Tensor) -> Tensor:
    """Sinusoids of each place, with as many features as `like` has."""
    angles = places[..., None] * torch.logspace(0.3, -2.3, like.shape[-1] // 2, device=like.device)
    return (2**0.5 * torch.cat([angles.sin(), angles.cos()], -1)).to(like.dtype)
