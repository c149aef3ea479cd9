"""Typeset period pages, train layout and text models on them, and transcribe historical volumes."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from offizin.errors import OffizinError
from offizin.errors import needs_full_install as _needs_full_install
from offizin.moved import MovedModules
from offizin.version import VERSION as __version__

if TYPE_CHECKING:
    from offizin.evaluation.overall import evaluate
    from offizin.generator.pages import generate_pages
    from offizin.ocr_finetune.train import train_recognizer
    from offizin.pipeline.layout_training import train_detector
    from offizin.pipeline.reading import read

__all__ = [
    "OffizinError",
    "__version__",
    "evaluate",
    "generate_pages",
    "read",
    "train_detector",
    "train_recognizer",
]

_MODULES = {
    "evaluate": "evaluation.overall",
    "generate_pages": "generator.pages",
    "read": "pipeline.reading",
    "train_detector": "pipeline.layout_training",
    "train_recognizer": "ocr_finetune.train",
}

sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> Any:
    """Each function is imported when it is first used, so that `offizin --help` does without PyTorch."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with _needs_full_install(f"offizin.{name}"):
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
