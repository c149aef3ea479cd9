"""The networks, behind one interface. A new architecture adds a `Network` here, and its presets."""

from pathlib import Path

import torch

from offizin.detector.description import Description
from offizin.detector.networks.compact import CompactRcnn
from offizin.detector.networks.interface import Network
from offizin.detector.networks.paper import PaperRcnn
from offizin.detector.networks.unet import UNet
from offizin.runtime.model_folder import load_weights


def build_network(description: Description) -> Network:
    """With random weights; nothing is downloaded."""
    if not description.settings.strides:
        return UNet(description)
    return CompactRcnn(description) if description.preset == "compact" else PaperRcnn(description)


def load_network(folder: Path, description: Description, device: str = "cpu") -> Network:
    with torch.random.fork_rng([]):
        network = build_network(description)
    load_weights(folder, network)
    return network.to(device).eval()
