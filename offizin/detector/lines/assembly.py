"""Joining pieces into lines, and lines into the detector's regions or new ones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from offizin.detector.lines.outline import outline
from offizin.detector.lines.pieces import Piece, find_gutters, find_pieces
from offizin.detector.lines.print_mask import LETTER, PrintMask, find_print, kernel
from offizin.page import Box, Image, Kind, Line, Region, RegionClass

_HOLD_TEXT = (Kind.TEXT, Kind.TABLE, Kind.ADVERT)
_UNCOVERED = -1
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
    layout = _Layout(mask, holders)
    lines_of: dict[int, list[Piece]] = defaultdict(list)
    for line in layout.join(find_pieces(mask.letters, layout.short_gutters | layout.rules)):
        if line.box.height >= 0.45 * LETTER or layout.holder_of(line) != _UNCOVERED:
            lines_of[layout.holder_of(line)].append(line)
    added = [_filled(Region((), _PARAGRAPH), block, mask) for block in _blocks(lines_of.pop(_UNCOVERED, []))]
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


class _Layout:
    """What keeps pieces apart or together: gutters, rules and regions, in the print mask's pixels."""

    def __init__(self, mask: PrintMask, holders: Sequence[Region]) -> None:
        # Word spaces line up by chance over a few lines, so only a tall gutter parts lines by itself.
        self.short_gutters, self._gutters = find_gutters(mask, 9), find_gutters(mask, 22)
        self.rules = cv2.dilate(mask.upright_rules, kernel(0, 2))
        self._holders = holders
        self._boxes = np.array([_inner_box(holder, mask) for holder in holders]).reshape(-1, 4)
        # A brace's group or a table takes only the lines that none of its parts covers.
        self._preference = np.array([0.6 if h.children else 1 + 0.1 * (h.confidence or 0) for h in holders])

    def holder_of(self, piece: Piece) -> int:
        if not self._holders:
            return _UNCOVERED
        box = np.array(piece.box)
        common = (np.minimum(self._boxes[:, 2:], box[2:]) - np.maximum(self._boxes[:, :2], box[:2])).clip(0)
        covered = common.prod(axis=1) / piece.box.area
        best = int(np.argmax(covered * self._preference))
        return best if covered[best] > 0.3 else _UNCOVERED

    def join(self, pieces: list[Piece]) -> Iterator[Piece]:
        holder = {piece: self.holder_of(piece) for piece in pieces}
        printed = Box.hull(p.box for p in pieces if holder[p] != _UNCOVERED or p.box.width > 10 * LETTER)
        rows: list[list[Piece]] = []
        ends = np.zeros((len(pieces), 3))  # of each row: right, top, bottom
        for piece in sorted(pieces, key=lambda piece: piece.box.left):
            (top, bottom), (right, tops, bottoms) = piece.ends[0], ends[: len(rows)].T
            overlap = (np.minimum(bottoms, bottom) - np.maximum(tops, top)) / np.minimum(
                bottoms - tops, bottom - top
            )
            level = np.flatnonzero(overlap > 0.55)
            nearest = max(
                level, key=lambda row: (min(right[row], piece.box.left), overlap[row]), default=None
            )
            if nearest is None or not self._continues(rows[nearest], piece, holder, printed):
                nearest = len(rows)
                rows.append([])
            rows[nearest].append(piece)
            is_mark = (
                piece.box.height < 0.7 * (ends[nearest, 2] - ends[nearest, 1])
                and piece.box.width < 4 * LETTER
            )
            if piece.box.right > ends[nearest, 0]:
                ends[nearest] = piece.box.right, *(ends[nearest, 1:] if is_mark else piece.ends[1])
        for row in rows:
            yield Piece(np.concatenate([p.xs for p in row]), np.concatenate([p.ys for p in row]))

    def _continues(self, row: list[Piece], piece: Piece, holder: dict[Piece, int], printed: Box) -> bool:
        before, after = Box.hull(p.box for p in row), piece.box
        last = max(row, key=lambda p: p.box.right)
        own, other = holder[last], holder[piece]
        if own == other != _UNCOVERED and self._holders[own].label.kind is Kind.TABLE:
            return True
        heights = [max(bottom - top, 1.4 * LETTER) for top, bottom in (last.ends[1], piece.ends[0])]
        size = max(heights)
        shorter = min(before, after, key=lambda box: box.width)
        if size > 1.8 * min(heights) and shorter.height >= size and shorter.width < 2 * size:
            return False  # an initial, or a blot
        gap, length = (after.left - before.right) / size, shorter.width / size
        if gap <= 0:
            return gap > -2 or length < 4
        between = int(sum(piece.ends[0]) / 2), slice(int(before.right), int(after.left))
        if self.rules[between].any():
            return False
        has_gutter = self._gutters[between].any() and size < 2.8 * LETTER
        if own == other != _UNCOVERED:
            return not has_gutter or length < 7
        if _UNCOVERED not in (own, other) and not self._are_stacked(own, other):
            return gap < 0.6 and not self.short_gutters[between].any()
        if not printed.left < shorter.centre[0] < printed.right:
            return gap < 0.7 and not (has_gutter and length > 2.2)
        return (gap < 4 and length < 2.2) or (gap < 2.5 and not has_gutter)

    def _are_stacked(self, first: int, second: int) -> bool:
        lefts, _, rights, _ = self._boxes[[first, second]].T
        return bool(rights.min() - lefts.max() > 0.5 * (rights - lefts).min())


def _inner_box(region: Region, mask: PrintMask) -> Box:
    """An upright box around skewed text is too large on the straightened page."""
    xs, ys = np.sort(np.array(mask.to_mask(region.box.polygon)), axis=0).T
    return Box(xs[:2].mean(), ys[:2].mean(), xs[2:].mean(), ys[2:].mean())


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
    return _blocks(lines) if side_by_side > 1 else [lines]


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
