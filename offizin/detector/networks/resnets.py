"""torchvision's ResNets for grey pages, with frozen norms: a batch of crops is too small for statistics."""

from torch import nn
from torchvision.models import ResNet, resnet18, resnet50
from torchvision.ops import FrozenBatchNorm2d


def grey_resnet(depth: int) -> ResNet:
    resnet = {18: resnet18, 50: resnet50}[depth](norm_layer=FrozenBatchNorm2d)
    resnet.conv1 = nn.Conv2d(1, 64, 7, stride=2, padding=3, bias=False)
    # With frozen norms, random weights would double the variance in each block.
    for name, buffer in resnet.named_buffers():
        if name.endswith("bn3.weight" if depth == 50 else "bn2.weight"):
            buffer.fill_(0.2)
    return resnet
