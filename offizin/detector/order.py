"""Reading order from the regions' places, by cutting the page into columns and bands, again and again."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median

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
# The shares by which boxes are shrunk, in turn, until a cut between them is found.
_SHRINKINGS = (0.02, 0.08, 0.2, 0.35)
_CELL_WIDTH = 0.25
_MOST_SKEW = math.radians(6)


@dataclass(frozen=True, eq=False)
class _Item:
    region: Region
    box: Box
    """On the straightened page."""

    @property
    def role(self) -> str | None:
        return self.region.label.page_type

    @property
    def is_rule(self) -> bool:
        return self.region.label.kind is Kind.SEPARATOR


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
    ordered = _in_rows(head) + _with_marginalia(_cut(_without(body, head + foot + margins)), margins)
    for rank in sorted(set(_AFTER_THE_BODY.values())):
        ordered += _cut([item for item in foot if _AFTER_THE_BODY[item.role or ""] == rank])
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
        ordered = _in_rows(items)
    else:  # a brace's keyword follows its entries, even where it stands in the gap between two of them
        ordered = [item for side in _groups(items, across=True, shrinking=0.08) for item in _cut(side)]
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


def _straightened(region: Region, skew: float) -> _Item:
    cosine, sine = math.cos(skew), math.sin(skew)
    return _Item(
        region, Box.around((x * cosine + y * sine, y * cosine - x * sine) for x, y in region.polygon)
    )


def _with_whole_rules(items: Sequence[_Item]) -> list[_Item]:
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


def _without(items: Iterable[_Item], others: Iterable[_Item]) -> list[_Item]:
    unwanted = set(others)
    return [item for item in items if item not in unwanted]


def _head_of_page(items: Sequence[_Item], most_height: float) -> list[_Item]:
    """The first band, if it is a single row with a page number or a running title in it."""
    bands = _groups([item for item in items if not item.is_rule], across=False, shrinking=0.2)
    first = bands[0] if bands else []
    hull = Box.hull(item.box for item in first)
    return first if hull.height < most_height and any(item.role in _HEAD_OF_PAGE for item in first) else []


def _foot_of_page(items: Sequence[_Item]) -> list[_Item]:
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


def _with_marginalia(body: list[_Item], notes: Sequence[_Item]) -> list[_Item]:
    texts = [item for item in body if item.region.label.kind is Kind.TEXT]
    if not texts:
        return body + _cut(notes)

    def distance(note: Box, text: Box) -> float:
        first_line = note.top + min(note.height, note.width / 3) / 2
        down = max(text.top - first_line, first_line - text.bottom, 0)
        return 4 * down + max(text.left - note.right, note.left - text.right, 0)

    beside: dict[_Item, list[_Item]] = {item: [] for item in body}
    for note in sorted(notes, key=lambda item: item.box.top):
        beside[min(texts, key=lambda text: distance(note.box, text.box))].append(note)
    return [item for text in body for item in (text, *beside[text])]


def _place_of_initial(initial: _Item, ordered: Sequence[_Item]) -> int:
    """Before the text that touches its right side."""
    beside = initial.box._replace(right=initial.box.right + initial.box.width)
    shares = [item.box.intersection(beside).area for item in ordered]
    if any(shares):
        return shares.index(max(shares))
    return next((place for place, item in enumerate(ordered) if item.box.top > beside.top), len(ordered))


def _cut(items: Sequence[_Item]) -> list[_Item]:
    if len(items) < 2:
        return list(items)
    for shrinking in _SHRINKINGS:
        bands = _groups(items, across=False, shrinking=shrinking)
        parts = _split_at_centred_headings(bands)
        if len(parts) < 2:
            parts = _columns(items, shrinking) or _stacks(bands, shrinking)
        if len(parts) > 1:
            return [item for part in parts for item in _cut(part)]
    return sorted(items, key=lambda item: (item.box.top, item.box.left))


def _groups(items: Sequence[_Item], across: bool, shrinking: float) -> list[list[_Item]]:
    """The items between gaps that run through all of them: from left to right, or from the top down."""
    if not items:
        return []
    spans = [(i.box.left, i.box.right) if across else (i.box.top, i.box.bottom) for i in items]
    # By no more than a usual box would be, or a column's last line would slip out from beside its neighbour.
    usual = median(end - start for start, end in spans)
    margins = [min(end - start, usual) * shrinking for start, end in spans]
    shrunk = [(start + margin, end - margin) for (start, end), margin in zip(spans, margins, strict=True)]
    groups: list[list[_Item]] = []
    reached = -math.inf
    for (start, end), item in sorted(zip(shrunk, items, strict=True), key=lambda pair: pair[0]):
        if start >= reached:
            groups.append([])
        groups[-1].append(item)
        reached = max(reached, end)
    return groups


def _columns(items: Sequence[_Item], shrinking: float) -> list[list[_Item]]:
    """Groups that really stand side by side. A date at the right above a short line makes no columns."""
    groups = _groups(items, across=True, shrinking=shrinking)
    if len(groups) < 2:
        return []
    column_of = {item: number for number, group in enumerate(groups) for item in group}
    bands = _groups(items, across=False, shrinking=0.2)
    if not any(len({column_of[item] for item in band}) > 1 for band in bands):
        return []
    # A list's numbers and prices are read with their rows.
    columns = [groups[0]]
    for group in groups[1:]:
        if _are_cells(columns[-1], group):
            columns[-1] = columns[-1] + group
        else:
            columns.append(group)
    return columns if len(columns) > 1 else bands if len(bands) > 1 else groups


def _are_cells(first: Sequence[_Item], second: Sequence[_Item]) -> bool:
    """Whether one side is a narrow stack of words or figures, each level with something in the other."""
    narrow, wide = sorted((first, second), key=lambda side: Box.hull(item.box for item in side).width)
    widths = [Box.hull(item.box for item in side).width for side in (narrow, wide)]
    return (
        len(narrow) > 1
        and widths[0] < _CELL_WIDTH * widths[1]
        and all(len(item.region.lines) <= 1 and item.box.height < 2 * item.box.width for item in narrow)
        and all(any(o.box.top < item.box.centre[1] < o.box.bottom for o in wide) for item in narrow)
    )


def _stacks(bands: Sequence[list[_Item]], shrinking: float) -> list[list[_Item]]:
    """Bands, joined while they share a gutter: paragraphs often end at the same height by chance."""
    stacks: list[list[_Item]] = []
    run: list[list[_Item]] = []
    joined: list[_Item] = []
    for band in [*bands, []]:
        if run and not (band and len(_groups(joined + band, across=True, shrinking=shrinking)) > 1):
            stacks += [joined] if _columns(joined, shrinking) else run
            run, joined = [], []
        run, joined = [*run, band], joined + band
    return stacks


def _split_at_centred_headings(bands: Sequence[list[_Item]]) -> list[list[_Item]]:
    """A short heading over three columns fits into the middle one, but has nothing beside it."""
    whole = Box.hull(item.box for band in bands for item in band)
    parts: list[list[_Item]] = [[]]
    for number, band in enumerate(bands):
        hull = Box.hull(item.box for item in band)
        centred = (
            abs(hull.centre[0] - whole.centre[0]) < 0.06 * whole.width and hull.width < 0.5 * whole.width
        )
        leads = not parts[-1] or all(item.role == "heading" or item.is_rule for item in band)
        if centred and leads and number < len(bands) - 1:
            parts += [band, []]
        else:
            parts[-1] = parts[-1] + band
    return [part for part in parts if part]


def _in_rows(items: Sequence[_Item]) -> list[_Item]:
    rows = _groups(items, across=False, shrinking=0.2)
    return [item for row in rows for item in _cut(row)]
