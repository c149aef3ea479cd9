"""From pixels to boxes, lines, rules and pictures."""

from importlib import import_module
from typing import Any

# Released names. They join the detector with the structure model, and so live in the pipeline.
_MOVED = {"Detector": "layout", "load_detector": "layout", "train_detector": "layout_training"}
__all__ = list(_MOVED)


def __getattr__(name: str) -> Any:
    if name not in _MOVED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"offizin.pipeline.{_MOVED[name]}"), name)
