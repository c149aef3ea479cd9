"""The networks, behind one interface. A new architecture adds a `Network` here and a preset."""

from offizin.detector.description import Description
from offizin.detector.networks.compact import CompactRcnn
from offizin.detector.networks.interface import Network
from offizin.detector.networks.paper import PaperRcnn

_NETWORKS = {("faster-rcnn", "compact"): CompactRcnn, ("faster-rcnn", "paper"): PaperRcnn}


def build_network(description: Description) -> Network:
    """With random weights; nothing is downloaded."""
    return _NETWORKS[description.arch, description.preset](description)
