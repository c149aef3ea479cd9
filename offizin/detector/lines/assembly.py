"""Lines from the ink alone, for detectors that were trained without lines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from offizin.detector.lines.blocks import blocks, spans_columns
from offizin.detector.lines.holders import PARAGRAPH, UNCOVERED, holding
from offizin.detector.lines.layout import Layout
from offizin.detector.lines.outline import outline
from offizin.detector.lines.pieces import Piece, find_pieces
from offizin.detector.lines.print_mask import LETTER, PrintMask, find_print
from offizin.detector.maps import PICTURES
from offizin.page import Box, Image, Kind, Line, Region


def add_lines(image: Image, regions: Sequence[Region]) -> list[Region]:
    """Fill the regions with lines, and return them with new regions for the lines that none covers.

    Lines are found on the whole page, so that a region drawn too tight or too short cuts none. The new
    regions have no confidence.
    """
    mask = find_print(image)
    if mask is None:
        return list(regions)
    holders = holding(regions)
    layout = Layout(mask, holders, [region for region in regions if region.label.kind in PICTURES])
    lines_of: dict[int, list[Piece]] = defaultdict(list)
    for line in layout.part_columns(list(layout.join(find_pieces(mask.letters, layout.barriers)))):
        if line.box.height >= 0.45 * LETTER or layout.holder_of(line) != UNCOVERED:
            lines_of[layout.holder_of(line)].append(line)
    added = [_filled(Region((), PARAGRAPH), block, mask) for block in blocks(lines_of.pop(UNCOVERED, []))]
    for index, lines in lines_of.items():
        holder = holders[index]
        is_split = holder.label.kind is not Kind.TABLE and spans_columns(lines, LETTER)
        first, *others = blocks(lines) if is_split else [lines]
        _filled(holder, first, mask)
        added += [_filled(replace(holder, children=[]), block, mask) for block in others]
    return [*regions, *added]


def _filled(region: Region, pieces: list[Piece], mask: PrintMask) -> Region:
    region.lines = _on_page(pieces, mask)
    if region.label.kind is Kind.TEXT and not region.children:
        region.polygon = mask.to_page(Box.hull(piece.box for piece in pieces).padded(1).polygon)
    return region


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
