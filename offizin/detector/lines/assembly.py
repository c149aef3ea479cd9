"""Putting lines into the detector's regions, or into new ones."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from offizin.detector.lines.layout import UNCOVERED, Layout
from offizin.detector.lines.outline import outline
from offizin.detector.lines.pieces import Piece, find_pieces
from offizin.detector.lines.print_mask import LETTER, PrintMask, find_print
from offizin.page import Box, Image, Kind, Line, Region, RegionClass

_HOLD_TEXT = (Kind.TEXT, Kind.TABLE, Kind.ADVERT)
_PICTURES = (Kind.IMAGE, Kind.GRAPHIC)
_PARAGRAPH = RegionClass("paragraph", page_type="paragraph")


def add_lines(image: Image, regions: Sequence[Region]) -> list[Region]:
    """Fill the regions with lines, and return them with new regions for the lines that none covers.

    Lines are found on the whole page, so that a region drawn too tight or too short cuts none. The new
    regions have no confidence.
    """
    mask = find_print(image)
    if mask is None:
        return list(regions)
    holders = [part for region in regions for part in region.walk() if part.label.kind in _HOLD_TEXT]
    layout = Layout(mask, holders, [region for region in regions if region.label.kind in _PICTURES])
    lines_of: dict[int, list[Piece]] = defaultdict(list)
    for line in layout.part_columns(list(layout.join(find_pieces(mask.letters, layout.barriers)))):
        if line.box.height >= 0.45 * LETTER or layout.holder_of(line) != UNCOVERED:
            lines_of[layout.holder_of(line)].append(line)
    added = [_filled(Region((), _PARAGRAPH), block, mask) for block in _blocks(lines_of.pop(UNCOVERED, []))]
    for index, lines in lines_of.items():
        holder = holders[index]
        first, *others = _columns(lines) if holder.label.kind is not Kind.TABLE else [lines]
        _filled(holder, first, mask)
        added += [_filled(replace(holder, children=[]), block, mask) for block in others]
    return [*regions, *added]


def _filled(region: Region, pieces: list[Piece], mask: PrintMask) -> Region:
    region.lines = _on_page(pieces, mask)
    if region.label.kind is Kind.TEXT and not region.children:
        region.polygon = mask.to_page(Box.hull(piece.box for piece in pieces).padded(1).polygon)
    return region


def _blocks(lines: Sequence[Piece]) -> list[list[Piece]]:
    """Lines that follow closely under one another, where no other line competes for the place."""
    lines = sorted(lines, key=lambda line: line.box.centre[1])
    left, top, right, bottom = np.array([line.box for line in lines]).reshape(-1, 4).T
    height = bottom - top
    is_under = (
        (np.minimum.outer(right, right) > np.maximum.outer(left, left))
        & (np.subtract.outer(top, bottom) < 0.9 * np.minimum.outer(height, height))
        & (np.subtract.outer(top + bottom, top + bottom) > np.minimum.outer(height, height))
    )
    # In tight setting the next line but one is close enough too.
    steps = is_under.astype(np.float32)
    is_under &= steps @ steps == 0
    blocks: list[list[Piece]] = []
    block_of: dict[int, list[Piece]] = {}
    for index, line in enumerate(lines):
        above = np.flatnonzero(is_under[index])
        if len(above) == 1 and is_under[:, above[0]].sum() == 1:
            block_of[index] = block_of[int(above[0])]
        else:
            block_of[index] = []
            blocks.append(block_of[index])
        block_of[index].append(line)
    return blocks


def _columns(lines: list[Piece]) -> list[list[Piece]]:
    """The lines as one block, unless the region was drawn across columns."""
    boxes = sorted((line.box for line in lines if line.box.width > 8 * LETTER), key=lambda box: box.centre[1])
    side_by_side = sum(
        abs(a.centre[1] - b.centre[1]) < a.height / 2 and not a.intersection(b).area
        for a, b in pairwise(boxes)
    )
    # A few lines that broke at a wide space stand side by side too, but the others run across that space.
    across = min(
        (
            sum(box.left < other.right + LETTER / 2 < box.right for box in boxes)
            for other in _inner_ends(boxes)
        ),
        default=len(boxes),
    )
    return _blocks(lines) if side_by_side > 1 and 2 * across < len(boxes) else [lines]


def _inner_ends(boxes: Sequence[Box]) -> list[Box]:
    """Those that end before another begins."""
    last_start = max((box.left for box in boxes), default=0)
    return [box for box in boxes if box.right <= last_start]


def _on_page(pieces: list[Piece], mask: PrintMask) -> list[Line]:
    """From the top down, and from the left within a row."""
    rows: list[list[Piece]] = []
    for piece in sorted(pieces, key=lambda piece: piece.box.top + min(piece.box.height, 2 * LETTER) / 2):
        shares_row = rows and all(
            piece.box.top < other.box.top + 0.6 * LETTER
            and not piece.box.intersection(other.box.padded(-2)).area
            for other in rows[-1]
        )
        rows += [] if shares_row else [[]]
        rows[-1].append(piece)
    return [
        outline(piece).warped(mask.to_page) for row in rows for piece in sorted(row, key=lambda p: p.box.left)
    ]
