"""The compact preset's features: four blocks of ResNet-18, a light tail that sees far, and a pyramid."""

from collections import OrderedDict
from collections.abc import Mapping

import torch
from torch import Tensor, nn
from torchvision.ops import Conv2dNormActivation, FeaturePyramidNetwork

from offizin.detector.design import PAGE_NORM_EPSILON, TAIL_DILATIONS, TAIL_GROUPS

CHANNELS = 64
_TAIL_CHANNELS = 128
# timm's weights are large. Before a norm, smaller ones mean the same and move at the new layers' pace.
_SHRINKING = 4


class _PageNorm(nn.BatchNorm2d):
    """Normalises by the page's own statistics, in training and prediction alike.

    One crop is too small a batch for running statistics, and without any, training takes far longer.
    """

    def __init__(self, channels: int) -> None:
        super().__init__(channels, eps=PAGE_NORM_EPSILON, track_running_stats=False)

    def forward(self, maps: Tensor) -> Tensor:
        """Each image of a batch by its own."""
        normalise = super().forward
        return normalise(maps) if len(maps) == 1 else torch.cat([normalise(one) for one in maps.split(1)])


class _Conv(nn.Module):
    """A convolution and its norm. Early layers keep fixed statistics, which fold into the weights."""

    def __init__(self, inputs: int, outputs: int, size: int, stride: int, early: bool) -> None:
        super().__init__()
        self.conv = nn.Conv2d(inputs, outputs, size, stride, size // 2, bias=False)
        self.norm = nn.BatchNorm2d(outputs) if early else _PageNorm(outputs)
        nn.init.kaiming_normal_(self.conv.weight, nonlinearity="relu")

    def forward(self, maps: Tensor) -> Tensor:
        conv, norm = self.conv, self.norm
        if norm.running_mean is None or norm.running_var is None:
            return norm(conv(maps))
        scale = norm.weight * torch.rsqrt(norm.running_var + norm.eps)
        weight, bias = conv.weight * scale[:, None, None, None], norm.bias - norm.running_mean * scale
        return nn.functional.conv2d(maps, weight, bias, conv.stride, conv.padding)

    def load(self, weights: Mapping[str, Tensor], conv: str, norm: str) -> None:
        shrinking = _SHRINKING if isinstance(self.norm, _PageNorm) else 1
        self.conv.load_state_dict({"weight": weights[f"{conv}.weight"] / shrinking})
        self.norm.load_state_dict({name: weights[f"{norm}.{name}"] for name in self.norm.state_dict()})


class _Block(nn.Module):
    def __init__(self, inputs: int, outputs: int, early: bool = False) -> None:
        super().__init__()
        stride = outputs // inputs
        self.first = _Conv(inputs, outputs, 3, stride, early)
        self.second = _Conv(outputs, outputs, 3, 1, early)
        self.shortcut = _Conv(inputs, outputs, 1, stride, early) if stride > 1 else None

    def forward(self, maps: Tensor) -> Tensor:
        change = self.second(self.first(maps).relu_())
        return change.add_(self.shortcut(maps) if self.shortcut else maps).relu_()

    def load(self, weights: Mapping[str, Tensor], name: str) -> None:
        self.first.load(weights, f"{name}.conv1", f"{name}.bn1")
        self.second.load(weights, f"{name}.conv2", f"{name}.bn2")
        if self.shortcut:
            self.shortcut.load(weights, f"{name}.downsample.0", f"{name}.downsample.1")


class _Tail(nn.Module):
    """Stands in for ResNet's last stage, with a tenth of its weights and a view of a whole column."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.reduce = _normed_conv(inputs, stride=2)
        self.widen = nn.ModuleList(_normed_conv(_TAIL_CHANNELS, dilation=step) for step in TAIL_DILATIONS)

    def forward(self, maps: Tensor) -> Tensor:
        maps = self.reduce(maps)
        for layer in self.widen:
            maps = maps + layer(maps)
        return maps


def _normed_conv(inputs: int, stride: int = 1, dilation: int = 1) -> nn.Module:
    return Conv2dNormActivation(
        inputs,
        _TAIL_CHANNELS,
        stride=stride,
        dilation=dilation,
        norm_layer=lambda n: nn.GroupNorm(TAIL_GROUPS, n),
    )


class CompactBackbone(nn.Module):
    out_channels = CHANNELS

    def __init__(self) -> None:
        super().__init__()
        self.stem = _Conv(1, 64, 7, stride=2, early=True)
        self.layer1 = nn.Sequential(_Block(64, 64, early=True))
        self.layer2 = nn.Sequential(_Block(64, 128), _Block(128, 128))
        self.layer3 = nn.Sequential(_Block(128, 256))
        self.tail = _Tail(256)
        self.pyramid = FeaturePyramidNetwork([128, 256, _TAIL_CHANNELS], CHANNELS, norm_layer=_PageNorm)

    def forward(self, images: Tensor) -> dict[str, Tensor]:
        """The pyramid's three levels, and the `sharp` features that they were made from."""
        early = self.stem(images)
        # Pooling by hand, because max_pool2d also finds indices and takes ten times as long on a CPU.
        early = torch.maximum(early[:, :, 0::2], early[:, :, 1::2])
        early = torch.maximum(early[..., 0::2], early[..., 1::2]).relu_()
        sharp = self.layer1(early)
        fine = self.layer2(sharp)
        middle = self.layer3(fine)
        levels = self.pyramid(OrderedDict(fine=fine, middle=middle, coarse=self.tail(middle)))
        return {**levels, "sharp": sharp}

    def load_imagenet(self, weights: Mapping[str, Tensor]) -> None:
        self.stem.load(weights, "conv1", "bn1")
        for name, module in self.named_modules():
            if isinstance(module, _Block):
                module.load(weights, name)

    def freeze_early_layers(self) -> None:
        self.stem.requires_grad_(False)
        self.layer1.requires_grad_(False)
