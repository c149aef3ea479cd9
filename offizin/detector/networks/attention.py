"""The two variations on dhSegment's encoder: CBAM, and a transformer as the last stage."""

import torch
from torch import Tensor, nn


class Cbam(nn.Module):
    """Attention over channels, then over places (Woo et al. 2018)."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        narrow = max(channels // 16, 8)
        self.by_channel = nn.Sequential(nn.Linear(channels, narrow), nn.ReLU(), nn.Linear(narrow, channels))
        self.by_place = nn.Conv2d(2, 1, 7, padding=3)

    def forward(self, maps: Tensor) -> Tensor:
        # Doubled, so that untrained gates pass the pretrained features on at their size.
        channels = self.by_channel(maps.mean(dim=(2, 3))) + self.by_channel(maps.amax(dim=(2, 3)))
        maps = maps * 2 * channels.sigmoid()[..., None, None]
        places = self.by_place(torch.stack([maps.mean(dim=1), maps.amax(dim=1)], dim=1))
        return maps * 2 * places.sigmoid()


class TransformerStage(nn.Module):
    """Takes features at a sixteenth of the view's size to a thirty-second, as ResNet's last stage does."""

    def __init__(self, channels: int, width: int, depth: int, patch: int) -> None:
        super().__init__()
        self.patch = patch
        self.embed = nn.Conv2d(channels, width, patch, patch)
        self.layers = nn.Sequential(
            *(
                nn.TransformerEncoderLayer(
                    width, width // 64, 4 * width, 0.0, "gelu", batch_first=True, norm_first=True
                )
                for _ in range(depth)
            ),
            nn.LayerNorm(width),
        )

    def forward(self, maps: Tensor) -> Tensor:
        height, width = maps.shape[2:]
        patches = self.embed(nn.functional.pad(maps, (0, -width % self.patch, 0, -height % self.patch)))
        tokens = (patches + _positions(*patches.shape[1:]).to(patches)).flatten(2).transpose(1, 2)
        patches = self.layers(tokens).transpose(1, 2).unflatten(2, patches.shape[2:])
        halved = nn.functional.interpolate(patches, scale_factor=self.patch // 2)
        return halved[:, :, : height // 2, : width // 2]


def _positions(channels: int, rows: int, columns: int) -> Tensor:
    """Sines and cosines of the row in one half of the channels, and of the column in the other."""
    rates = 10_000 ** -torch.linspace(0, 1, channels // 4)[:, None, None]
    places = torch.meshgrid(torch.arange(rows), torch.arange(columns), indexing="ij")
    return torch.cat([wave(rates * place) for place in places for wave in (torch.sin, torch.cos)])
