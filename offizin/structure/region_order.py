"""The reading order of regions that are given, as by another tool or a corrector."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse, pairwise
from statistics import median

import numpy as np

from offizin.page import Box, Kind, Line, Polygon, Region
from offizin.page.findings import Findings, FoundBox, FoundLine
from offizin.page.geometry import in_rows
from offizin.page.roles import TEXT_KINDS
from offizin.structure.bare_regions import filled, guessed_pitch, row_ends
from offizin.structure.figure_order import with_figures
from offizin.structure.model import shipped_structure
from offizin.structure.note_order import with_notes_placed
from offizin.structure.scene import Turn, scene_of

_MOST_SKEW = math.radians(6)
_BODY = (None, "paragraph")


def order_regions(regions: Sequence[Region], width: int, height: int) -> list[Region]:
    """As the shipped structure model reads them. Noise, and regions without an outline, come last.

    Children are ordered too, a table's row by row.
    """
    placed = [region for region in regions if region.polygon and not region.is_noise]
    turn = _turn(placed)
    texts, figures = list(filter(_holds_text, placed)), list(filterfalse(_holds_text, placed))
    leaves = [leaf for region in texts for leaf in _leaves(region)]
    ranks = dict(zip(map(id, leaves), _ranks(leaves, figures, turn, width, height), strict=True))
    texts = _sorted(texts, ranks, turn)
    texts = with_notes_placed(texts, _boxes(texts, turn))
    ordered = with_figures(texts, figures, _boxes(texts, turn), _boxes(figures, turn))
    return ordered + [region for region in regions if not region.polygon or region.is_noise]


def _holds_text(region: Region) -> bool:
    return region.label.kind in TEXT_KINDS or any(part.lines for part in region.walk())


def _is_leaf(region: Region) -> bool:
    return (
        region.label.kind is Kind.TABLE or not region.children or not all(c.polygon for c in region.children)
    )


def _leaves(region: Region) -> list[Region]:
    return [region] if _is_leaf(region) else [leaf for child in region.children for leaf in _leaves(child)]


def _sorted(regions: Sequence[Region], ranks: dict[int, int], turn: Turn) -> list[Region]:
    ordered = []
    for region in sorted(regions, key=lambda region: min(ranks[id(leaf)] for leaf in _leaves(region))):
        if not _is_leaf(region):
            region = replace(region, children=_sorted(region.children, ranks, turn))
        elif region.children and all(child.polygon for child in region.children):
            rows = in_rows(_boxes(region.children, turn))
            region = replace(region, children=[region.children[cell] for row in rows for cell in row])
        ordered.append(region)
    return ordered


def _ranks(
    texts: Sequence[Region], figures: Sequence[Region], turn: Turn, width: int, height: int
) -> list[int]:
    if len(texts) < 2:
        return [0] * len(texts)

    def level(polygon: Polygon) -> Polygon:
        return tuple((x, y) for x, y in turn.points(polygon).tolist()) if polygon else ()

    texts = [region.warped(level) for region in texts]
    pitch = median([line.box.height for region in texts for line in region.lines if line.polygon] or [0])
    pitch = pitch or guessed_pitch(np.array([region.box for region in texts]), max(width, height))
    findings = Findings(width, height, figures=[figure.warped(level) for figure in figures])
    firsts: list[int] = []
    links: list[tuple[int, int]] = []
    for region in texts:
        lines = [line for line in region.lines if line.polygon] or _filled(region, pitch)
        firsts.append(len(findings.lines))
        links += pairwise(range(firsts[-1], firsts[-1] + len(lines)))
        findings.lines += [FoundLine(replace(line, confidence=None)) for line in lines]
        findings.boxes.append(FoundBox(replace(region, confidence=0.95), {region.label: 1.0}))
    bare = [
        place for place, region in enumerate(texts) if not region.lines and region.label.page_type in _BODY
    ]
    ends = row_ends(np.array([texts[place].box for place in bare]).reshape(-1, 4), pitch)
    links += [(firsts[bare[row]], firsts[bare[end]]) for row, end in ends]
    opinions = shipped_structure().opinions(scene_of(findings))
    order, _ = opinions.in_order(np.ones(len(findings.lines), bool), links)
    return np.argsort(order)[firsts].tolist()


def _filled(region: Region, pitch: float) -> list[Line]:
    return [Line(Box(*box).polygon) for box in filled(np.array([region.box]), pitch)[0].tolist()]


def _boxes(regions: Sequence[Region], turn: Turn) -> list[Box]:
    return [Box(*box) for box in turn.boxes(region.polygon for region in regions).tolist()]


def _turn(regions: Sequence[Region]) -> Turn:
    """By the baselines, or else by the outlines' long, nearly level edges."""
    if lines := [line for region in regions for line in region.lines if len(line.baseline) > 1]:
        return Turn.of(lines)
    slopes = [
        math.atan((y1 - y0) / (x1 - x0))
        for region in regions
        for (x0, y0), (x1, y1) in pairwise((*region.polygon, region.polygon[0]))
        if abs(x1 - x0) > max(region.box.width / 2, 50)
    ]
    return Turn(median([slope for slope in slopes if abs(slope) < _MOST_SKEW] or [0.0]))
