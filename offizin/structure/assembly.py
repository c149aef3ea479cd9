"""Making regions of ordered lines, and adding what the detector alone sees: containers, rules, pictures."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from offizin.page import Kind, Region, RegionClass
from offizin.page.findings import Findings
from offizin.structure.figure_order import with_figures
from offizin.structure.opinions import Opinions
from offizin.structure.outlines import outline_around
from offizin.structure.scene import Array

_NOISE = RegionClass("noise", Kind.NOISE)


def text_regions(
    findings: Findings,
    order: Sequence[int],
    continues: Array,
    labels: Sequence[RegionClass],
    logits: Array,
    noise: Array,
) -> list[Region]:
    """A region's confidence is the chance that it is text, of this class, and has just these lines."""
    sureness, regions = np.maximum(continues, 1 - continues), []
    for start, end in pairwise([0, *np.flatnonzero(continues < 0.5) + 1, len(order)] if order else []):
        rows = list(order[start:end])
        lines, scores = [findings.lines[row].line for row in rows], logits[rows].mean(axis=0)
        of_class = 1 / np.exp(scores - scores.max()).sum()
        confidence = (1 - noise[rows].min()) * of_class * sureness[max(start - 1, 0) : end].prod()
        label = labels[scores.argmax()]
        regions.append(Region(outline_around(lines), label, lines, confidence=round(float(confidence), 4)))
    return regions


def noise_regions(findings: Findings, opinions: Opinions) -> list[Region]:
    return [
        Region(findings.lines[row].line.polygon, _NOISE, confidence=round(float(opinions.noise[row]), 4))
        for row in np.flatnonzero(opinions.is_noise)
    ]


def assembled(texts: Sequence[Region], findings: Findings, containers: Collection[str]) -> list[Region]:
    holders = [box.region for box in findings.boxes if box.is_likely and box.region.label.name in containers]
    figures = [f for f in findings.figures if f.label.kind is Kind.SEPARATOR or not _is_lettering(f, texts)]
    regions = _nested(texts, holders)
    return with_figures(regions, figures, [r.box for r in regions], [figure.box for figure in figures])


def _is_lettering(picture: Region, texts: Sequence[Region]) -> bool:
    """The flourishes of a masthead pass for a picture. A stamp may well lie on text."""
    if picture.label.page_type == "stamp":
        return False
    box = picture.box
    near = [text for text in texts if text.box.intersection(box).area]
    return sum(line.box.intersection(box).area for text in near for line in text.lines) > box.area / 2


def _nested(texts: Sequence[Region], holders: Sequence[Region]) -> list[Region]:
    """A container takes the place of the first region in it."""
    # A table whose rows were found as one region needs no second one around them.
    holders = [
        holder for holder in holders if not any(_is_in(t, holder) for t in texts if t.label == holder.label)
    ]
    regions: list[Region] = []
    filled: dict[int, Region] = {}
    for text in texts:
        place = next((place for place, holder in enumerate(holders) if _is_in(text, holder)), None)
        if place is None:
            regions.append(text)
            continue
        if place not in filled:
            filled[place] = replace(holders[place], children=[])
            regions.append(filled[place])
        filled[place].children.append(text)
    return regions


def _is_in(text: Region, holder: Region) -> bool:
    box = text.box
    return holder.box.intersection(box).area > box.area / 2
