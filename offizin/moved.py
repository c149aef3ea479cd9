"""Released import paths that have moved. Importing an old one gives the new module."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "detector.anchors": "detector.training.anchors",
    "detector.articles": "page.articles",
    "detector.augmentation": "detector.training.augmentation",
    "detector.detection": "pipeline.layout",
    "detector.labelling": "training.labelling",
    "detector.order": "structure.region_order",
    "detector.rules": "detector.rule_fitting",
    "detector.samples": "detector.training.samples",
    "detector.spines": "detector.lines.shapes",
    "detector.survey": "detector.training.survey",
    "detector.task": "detector.training.task",
    "detector.train": "pipeline.layout_training",
    "detector.weights": "detector.training.weights",
    "formats.decoding": "storage.decoding",
    "formats.images": "scans.images",
    "formats.limits": "storage.limits",
    "formats.mets": "scans.mets",
    "formats.notes": "storage.notes",
    "formats.pdf": "scans.pdf",
    "formats.scans": "scans.inputs",
    "formats.stored_files": "storage.stored_files",
    "formats.text_files": "storage.text_files",
    "formats.xml_files": "storage.xml_files",
    "pipeline.records": "records",
    "training.devices": "runtime.devices",
    "training.model_folder": "runtime.model_folder",
}


class MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, _path: Sequence[str] | None, _target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self) if package == "offizin" and rest in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f"offizin.{MOVED[module.__name__.partition('.')[2]]}")
