"""Reading order from the regions' places and roles."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import median

from offizin.detector.cutting import Item, between_gaps, cut, in_rows, without_overhangs
from offizin.page import Box, Kind, Region

_AFTER_THE_BODY = {
    "footnote": 0,
    "footnote-continued": 0,
    "catch-word": 1,
    "signature-mark": 2,
    "footer": 2,
    "page-number": 2,
}
_HEAD_OF_PAGE = {"header", "page-number"}
_MOST_SKEW = math.radians(6)


def order_regions(regions: Sequence[Region], width: int, height: int) -> list[Region]:
    """The running head, the body by columns, footnotes, the direction line, and upright rules.

    Whatever spans columns, such as a heading or a rule, ends the columns above it. Marginalia follow the
    text they stand beside. Children are ordered too, a table's row by row. Regions without outline come last.
    """
    skew = _skew(regions)
    items = _with_whole_rules([_straightened(region, skew) for region in regions if region.polygon])
    uprights = [item for item in items if item.is_rule and item.box.height > item.box.width]
    initials = [item for item in items if item.role == "drop-capital"]
    body = _without(items, uprights + initials)
    head = _head_of_page(body, max(width, height) / 10)
    foot = _foot_of_page(_without(body, head))
    margins = [item for item in _without(body, head) if item.role == "marginalia"]
    text = cut(without_overhangs(_without(body, head + foot + margins)))
    ordered = in_rows(head) + _with_marginalia(text, margins)
    for rank in sorted(set(_AFTER_THE_BODY.values())):
        ordered += cut([item for item in foot if _AFTER_THE_BODY[item.role or ""] == rank])
    for initial in initials:
        ordered.insert(_place_of_initial(initial, ordered), initial)
    ordered += sorted(uprights, key=lambda item: item.box.left)
    placed = [_with_ordered_children(item.region, skew) for item in ordered]
    return placed + [region for region in regions if not region.polygon]


def _with_ordered_children(region: Region, skew: float) -> Region:
    if not region.children or not all(child.polygon for child in region.children):
        return region
    items = [_straightened(child, skew) for child in region.children]
    if region.label.kind is Kind.TABLE:
        ordered = in_rows(items)
    else:  # a brace's keyword follows its entries, even where it stands in the gap between two of them
        ordered = [item for side in between_gaps(items, across=True, shrinking=0.08) for item in cut(side)]
    return replace(region, children=[_with_ordered_children(i.region, skew) for i in ordered])


def _skew(regions: Sequence[Region]) -> float:
    """The median slope of the long baselines, or else of the outlines' long, nearly level edges."""
    baselines = [line.baseline for region in regions for line in region.lines if len(line.baseline) > 1]
    runs = [(last[0] - first[0], last[1] - first[1]) for first, *_, last in baselines]
    longest = max((run for run, _ in runs), default=0)
    if longest > 50:
        return median(math.atan(rise / run) for run, rise in runs if run > longest / 8)
    slopes = []
    for region in regions:
        points = region.polygon
        for (x0, y0), (x1, y1) in zip(points, points[1:] + points[:1], strict=True):
            if abs(x1 - x0) > max(region.box.width / 2, 50):
                slopes.append(math.atan((y1 - y0) / (x1 - x0)))
    return median([slope for slope in slopes if abs(slope) < _MOST_SKEW] or [0.0])


def _straightened(region: Region, skew: float) -> Item:
    cosine, sine = math.cos(skew), math.sin(skew)
    return Item(region, Box.around((x * cosine + y * sine, y * cosine - x * sine) for x, y in region.polygon))


def _with_whole_rules(items: Sequence[Item]) -> list[Item]:
    """The rule above a feuilleton is often set column by column. Its parts count as one across the page."""
    rules = [item for item in items if item.is_rule and item.box.width > item.box.height]
    width = Box.hull(item.box for item in items if not item.is_rule).width
    widened = {}
    for rule in rules:
        level = [
            other.box for other in rules if abs(other.box.centre[1] - rule.box.centre[1]) < 0.006 * width
        ]
        hull = Box.hull(level)
        if hull.width > 0.85 * width and sum(box.width for box in level) > 0.65 * width:
            # The slight offset keeps the parts in their order from the left.
            widened[rule] = replace(rule, box=hull._replace(left=hull.left + rule.box.left / width))
    return [widened.get(item, item) for item in items]


def _without(items: Iterable[Item], others: Iterable[Item]) -> list[Item]:
    unwanted = set(others)
    return [item for item in items if item not in unwanted]


def _head_of_page(items: Sequence[Item], most_height: float) -> list[Item]:
    """The first band, if it is a single row with a page number or a running title in it."""
    bands = between_gaps([item for item in items if not item.is_rule], across=False, shrinking=0.2)
    first = bands[0] if bands else []
    hull = Box.hull(item.box for item in first)
    return first if hull.height < most_height and any(item.role in _HEAD_OF_PAGE for item in first) else []


def _foot_of_page(items: Sequence[Item]) -> list[Item]:
    """Notes and the direction line, unless body text follows beneath them and shows the class is wrong."""
    roles = set(_AFTER_THE_BODY)
    body = [i.box for i in items if i.role not in roles | {"marginalia"} and i.region.label.kind is Kind.TEXT]

    def is_followed(box: Box) -> bool:
        return any(o.top > box.centre[1] and o.left < box.right and box.left < o.right for o in body)

    lowest_start = max((box.top for box in body), default=-math.inf)
    return [
        item
        for item in items
        if item.role in roles
        and not is_followed(item.box)
        and (item.role != "page-number" or item.box.top > lowest_start)
    ]


def _with_marginalia(body: list[Item], notes: Sequence[Item]) -> list[Item]:
    texts = [item for item in body if item.region.label.kind is Kind.TEXT]
    if not texts:
        return body + cut(notes)

    def distance(note: Box, text: Box) -> float:
        first_line = note.top + min(note.height, note.width / 3) / 2
        down = max(text.top - first_line, first_line - text.bottom, 0)
        return 4 * down + max(text.left - note.right, note.left - text.right, 0)

    beside: dict[Item, list[Item]] = {item: [] for item in body}
    for note in sorted(notes, key=lambda item: item.box.top):
        beside[min(texts, key=lambda text: distance(note.box, text.box))].append(note)
    return [item for text in body for item in (text, *beside[text])]


def _place_of_initial(initial: Item, ordered: Sequence[Item]) -> int:
    """Before the text that touches its right side."""
    beside = initial.box._replace(right=initial.box.right + initial.box.width)
    shares = [item.box.intersection(beside).area for item in ordered]
    if any(shares):
        return shares.index(max(shares))
    return next((place for place, item in enumerate(ordered) if item.box.top > beside.top), len(ordered))
