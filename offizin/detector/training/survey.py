"""What a new model learns from its pages before any training: classes, containers and anchors."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from offizin.detector.description import Description
from offizin.detector.presets import find_preset
from offizin.detector.training.anchors import fit_anchors
from offizin.detector.training.samples import ZOOM, Outline, Sample
from offizin.page import Kind, RegionClass

# Formats without nesting, such as the paper's Pascal VOC, do not show that a brace's group holds others.
_KNOWN_CONTAINERS = {"Curly"}


def survey(
    samples: Sequence[Sample], arch: str, preset: str, start: Description | None, keep_classes: bool
) -> Description:
    """`start` is the model to be fine-tuned. Its classes stay only with `keep_classes`."""
    settings = find_preset(arch, preset)
    outlines = [outline for sample in samples if not sample.is_coarse for outline in sample.outlines]
    kept = start if keep_classes or not outlines else None
    classes = _classes(outlines, kept.classes if kept else [])
    names = {label.name for label in classes}
    containers = _containers(outlines) | _KNOWN_CONTAINERS | set(start.containers if start else ())
    containers |= {label.name for label in classes if label.kind is Kind.TABLE}
    sizes = np.array([np.ptp(outline.points, axis=0) for outline in outlines], float) / ZOOM
    known_anchors = start.anchors if start else None
    return Description(
        arch=arch,
        preset=preset,
        classes=classes,
        schemes=_schemes(samples, names, kept.schemes if kept else []),
        containers=sorted(containers & names),
        anchors=fit_anchors(sizes, settings.strides, settings.anchors_per_level, known_anchors),
        finds_lines=start.finds_lines if start else any(len(sample.spines) for sample in samples),
        loss=start.loss if start else "cross-entropy",
        training=start.training if start else [],
    )


def _classes(outlines: Sequence[Outline], kept: Sequence[RegionClass]) -> list[RegionClass]:
    by_name = {label.name: label for label in kept}
    for label, _ in Counter(outline.label for outline in outlines if not outline.vague).most_common():
        by_name.setdefault(label.name, label)
    # A vague class with nothing to stand for is a class of its own.
    kinds = {label.kind for label in by_name.values()}
    for outline in outlines:
        if outline.label.kind not in kinds:
            by_name.setdefault(outline.label.name, outline.label)
    return [by_name[name] for name in sorted(by_name)]


def _containers(outlines: Sequence[Outline]) -> set[str]:
    totals = Counter(outline.label.name for outline in outlines)
    holding = Counter(outline.label.name for outline in outlines if outline.holds_others)
    return {name for name, count in holding.items() if 2 * count >= totals[name]}


def _schemes(samples: Sequence[Sample], names: set[str], kept: Sequence[Sequence[str]]) -> list[list[str]]:
    """One for each style of generated pages and each real set, joined where they mostly agree."""
    seen: dict[str, set[str]] = defaultdict(set)
    for sample in (sample for sample in samples if not sample.is_coarse):
        labels = {outline.label.name for outline in sample.outlines}
        seen[sample.style or str(sample.data_set)] |= labels & names
    schemes: list[set[str]] = []
    for scheme in sorted(filter(None, [*map(set, kept), *seen.values()]), key=len, reverse=True):
        closest = max(schemes, key=lambda other: len(other & scheme), default=set())
        if len(closest & scheme) >= 0.6 * len(scheme):
            closest |= scheme
        else:
            schemes.append(scheme)
    return sorted(sorted(scheme) for scheme in schemes)
