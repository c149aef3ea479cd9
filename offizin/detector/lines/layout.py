"""Which pieces of print form one line, and which region holds it."""

from collections import Counter
from collections.abc import Iterator, Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from offizin.detector.lines.holders import UNCOVERED, Holders
from offizin.detector.lines.pieces import Piece, find_gutters
from offizin.detector.lines.print_mask import LETTER, PrintMask, kernel
from offizin.page import Box, Kind, Region

_TRUSTED = 0.5
"""The confidence from which the border between two regions parts a line, whatever the other lines do."""


class Layout:
    """What keeps pieces apart or together: gutters, rules and regions, in the print mask's pixels."""

    def __init__(self, mask: PrintMask, holders: Sequence[Region], pictures: Sequence[Region] = ()) -> None:
        # Word spaces line up by chance over a few lines, so only a tall gutter parts lines by itself.
        self._gutters = find_gutters(mask, 0.25, 22)
        self._rules = cv2.dilate(mask.upright_rules, kernel(0, 2))
        self.barriers = find_gutters(mask, 0.5, 9) | self._gutters | self._rules
        self._holders = holders
        self._is_trusted = np.array([(holder.confidence or 0) >= _TRUSTED for holder in holders], bool)
        nested = {id(child) for holder in holders for child in holder.children}
        self._is_nested = [id(holder) in nested for holder in holders]
        self._places = Holders(holders, [_inner_box(holder, mask) for holder in holders])
        self._boxes = self._places.boxes
        self._picture_boxes = np.array([_inner_box(picture, mask) for picture in pictures]).reshape(-1, 4)

    def holder_of(self, piece: Piece) -> int:
        return self._places.of(piece.box)

    def part_columns(self, lines: Sequence[Piece]) -> Iterator[Piece]:
        """Cut lines that run on into the next region. Where many leave a doubtful region, it is wrong."""
        holders = [self.holder_of(line) for line in lines]
        borders = [self._crossed_border(line, holder) for line, holder in zip(lines, holders, strict=True)]
        held = Counter(holders)
        crossing = Counter(holder for holder, border in zip(holders, borders, strict=True) if border)
        for line, holder, border in zip(lines, holders, borders, strict=True):
            is_odd = 4 * crossing[holder] <= held[holder]
            if cut := self._space_at_trusted_border(line, holder) or (border if is_odd else None):
                is_left = line.xs < cut
                yield from (Piece(line.xs[side], line.ys[side]) for side in (is_left, ~is_left))
            else:
                yield line

    def _crossed_border(self, line: Piece, holder: int) -> float | None:
        """Where the line passes from its region into another, or a picture, that stands beside it."""
        if holder == UNCOVERED:
            return None
        others = np.vstack([self._boxes, self._picture_boxes])
        edges = _crossed_edges(line.box, self._boxes[holder], others, least_reach=10, most_overlap=3)
        return sum(edges) / 2 if edges else None

    def _space_at_trusted_border(self, line: Piece, holder: int) -> float | None:
        """An entry has too few lines to tell an odd one, and all that strays may be a ditto dash."""
        if holder == UNCOVERED or not self._is_trusted[holder]:
            return None
        others = self._boxes[self._is_trusted]
        edges = _crossed_edges(line.box, self._boxes[holder], others, least_reach=0.7, most_overlap=0)
        if not edges:
            return None
        xs = np.unique(line.xs)
        spaces = np.diff(xs) * ((xs[1:] > edges[0] - LETTER) & (xs[:-1] < edges[1] + LETTER))
        return float(xs[spaces.argmax() + 1]) if spaces.max(initial=0) > 0.4 * LETTER else None

    def join(self, pieces: list[Piece]) -> Iterator[Piece]:
        holder = {piece: self.holder_of(piece) for piece in pieces}
        long_boxes = [piece.box for piece in pieces if piece.box.width > 10 * LETTER]
        print_boxes = np.vstack([self._boxes, np.reshape(long_boxes, (-1, 4))])
        rows: list[list[Piece]] = []
        ends = np.zeros((len(pieces), 3))  # of each row: right, top, bottom
        for piece in sorted(pieces, key=lambda piece: piece.box.left):
            (top, bottom), (right, tops, bottoms) = piece.ends[0], ends[: len(rows)].T
            overlap = (np.minimum(bottoms, bottom) - np.maximum(tops, top)) / np.minimum(
                bottoms - tops, bottom - top
            )
            level: list[int] = np.flatnonzero(overlap > 0.55).tolist()
            nearest = max(
                level, key=lambda row: (min(right[row], piece.box.left), overlap[row]), default=None
            )
            if nearest is None or not self._continues(rows[nearest], piece, holder, print_boxes):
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

    def _continues(
        self, row: list[Piece], piece: Piece, holder: dict[Piece, int], print_boxes: NDArray[np.float64]
    ) -> bool:
        before, after = Box.hull(p.box for p in row), piece.box
        last = max(row, key=lambda p: p.box.right)
        own, other = holder[last], holder[piece]
        if own == other != UNCOVERED and self._holders[own].label.kind is Kind.TABLE:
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
        if self._rules[between].any():
            return False
        has_gutter = self._gutters[between].any() and size < 2.8 * LETTER
        if own == other != UNCOVERED:
            return not has_gutter or length < 7
        is_loose = length < 6 and self._is_scrap(own if shorter is before else other)
        if is_loose and _is_spanned(before, after, print_boxes):
            return True  # an entry's number or price, or a speaker's name
        if UNCOVERED not in (own, other) and not self._are_stacked(own, other):
            return gap < 0.6 and not self.barriers[between].any()
        if _print_height(shorter, print_boxes) < 0.2 * _print_height(
            before if shorter is after else after, print_boxes
        ):
            return gap < 0.7 and not (has_gutter and length > 2.2)
        return (gap < 4 and length < 2.2) or (gap < 2.5 and not has_gutter)

    def _is_scrap(self, holder: int) -> bool:
        """Whether this is no region, or one that is too narrow for a column."""
        if holder == UNCOVERED:
            return True
        left, _, right, _ = self._boxes[holder]
        return (
            right - left < 9 * LETTER
            and self._holders[holder].label.page_type != "drop-capital"
            and not self._is_nested[holder]
        )

    def _are_stacked(self, first: int, second: int) -> bool:
        lefts, _, rights, _ = self._boxes[[first, second]].T
        return bool(rights.min() - lefts.max() > 0.5 * (rights - lefts).min())


def _crossed_edges(
    line: Box, own: NDArray[np.float64], others: NDArray[np.float64], least_reach: float, most_overlap: float
) -> tuple[float, float] | None:
    """The facing edges of the line's own box and of the neighbour that it enters. Limits are in letters."""
    left, top, right, bottom = np.vstack([own, others]).T
    reach = np.minimum(right, line.right) - np.maximum(left, line.left)
    end, start = np.minimum(right, right[0]), np.maximum(left, left[0])
    is_beside = (top < line.centre[1]) & (line.centre[1] < bottom) & (end - start < most_overlap * LETTER)
    other = int(np.argmax(reach * is_beside))
    if not is_beside[other] or min(reach[0], reach[other]) < least_reach * LETTER:
        return None
    return float(end[other]), float(start[other])


def _is_spanned(before: Box, after: Box, print_boxes: NDArray[np.float64]) -> bool:
    """Whether print both above and below reaches across the gap, which then is no gutter and no margin."""
    left, top, right, bottom = print_boxes.T
    spans = (left < before.right - LETTER) & (right > after.left + LETTER)
    middle, reach = after.centre[1], 25 * LETTER
    above, below = (top < middle) & (bottom > middle - reach), (bottom > middle) & (top < middle + reach)
    return bool((spans & above).any() and (spans & below).any())


def _print_height(place: Box, print_boxes: NDArray[np.float64]) -> float:
    """How much print stands above and below a place. In the margin there is little."""
    left, top, right, bottom = print_boxes.T
    return float((bottom - top)[(left < place.centre[0]) & (place.centre[0] < right)].sum())


def _inner_box(region: Region, mask: PrintMask) -> Box:
    """An upright box around skewed text is too large on the straightened page."""
    xs, ys = np.sort(np.array(mask.to_mask(region.box.polygon)), axis=0).T
    return Box(xs[:2].mean(), ys[:2].mean(), xs[2:].mean(), ys[2:].mean())
