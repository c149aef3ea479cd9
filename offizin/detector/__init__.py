"""Finding a page's regions and their reading order, and training the network that does it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from offizin.detector.detection import Detector, load_detector
    from offizin.detector.train import train_detector

__all__ = ["Detector", "load_detector", "train_detector"]


def __getattr__(name: str) -> Any:
    """PyTorch takes seconds to import, and reading order and lines do without it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'train' if name == 'train_detector' else 'detection'}"), name)
