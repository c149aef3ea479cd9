"""Where a run's first weights come from: ImageNet, or a detector with the same or other classes."""

import logging
from pathlib import Path

import torch

from offizin.detector.description import Description
from offizin.detector.networks import build_network
from offizin.detector.networks.interface import Network
from offizin.errors import MissingDependencyError
from offizin.runtime.model_folder import load_weights
from offizin.training.likeness import likes

log = logging.getLogger(__name__)


def load_imagenet(network: Network, backbone: str) -> None:
    import timm

    log.info(
        "Starting from ImageNet weights: timm/%s is downloaded from Hugging Face unless it is cached. "
        "--from default and --no-download need no network.",
        backbone,
    )
    try:
        weights = timm.create_model(backbone, pretrained=True, in_chans=1).state_dict()
    except Exception as error:  # the hub, its HTTP client and timm share no base class
        raise MissingDependencyError(
            f"timm/{backbone} cannot be downloaded ({type(error).__name__}). Start from the shipped model "
            "with --from default, or from random weights with --no-download."
        ) from error
    network.load_imagenet(weights)


def carry_over(network: Network, description: Description, folder: Path, old: Description) -> None:
    """Copy the model in `folder`. Classes keep their weights by name; new ones start from their likes."""
    source = build_network(old)
    load_weights(folder, source)
    weights = source.state_dict()
    for name, (first, rows) in network.class_rows().items():
        by_class = weights[name][first:].unflatten(0, (len(old.classes), rows))
        parts = [by_class[likes(label, old.classes)].mean(dim=0) for label in description.classes]
        weights[name] = torch.cat([weights[name][:first], *parts])
    # Either model may lack the layers that find lines.
    network.load_state_dict({name: weights.get(name, own) for name, own in network.state_dict().items()})
