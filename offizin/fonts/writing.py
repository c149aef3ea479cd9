"""Writing a draft as a TrueType file. The same draft always gives the same bytes."""

from io import BytesIO
from pathlib import Path

import numpy as np
import shapely
from fontTools.fontBuilder import FontBuilder
from fontTools.ttLib.tables._g_l_y_f import Glyph as TrueTypeGlyph
from fontTools.ttLib.tables._g_l_y_f import flagOnCurve

from offizin.files import write_bytes
from offizin.fonts.model import UNITS_PER_EM, Font, Glyph
from offizin.fonts.outlines import Draft, Shape

_ASCENT, _DESCENT = 1000, 300
_SMALLEST_PART = 20  # square units; cutting and thinning leave such crumbs
_FIXED_DATE = 3_029_529_600  # 1 January 2000, in seconds since 1904


def write_font(draft: Draft, name: str, path: Path) -> Font:
    """Write the file and return its tables."""
    space = round(draft.space)
    records = {".notdef": b"", "space": b""}
    metrics = dict.fromkeys(records, (space, 0))
    encoding = {ord(" "): "space"}
    glyphs: dict[str, Glyph] = {}
    ligatures: dict[str, Glyph] = {}
    for outlines, table in ((draft.glyphs, glyphs), (draft.ligatures, ligatures)):
        for text, outline in sorted(outlines.items()):
            contours = _contours(outline.shape)
            if not contours:
                continue
            points = np.vstack(contours)
            left, bottom, right, top = map(int, np.concatenate([points.min(axis=0), points.max(axis=0)]))
            glyph = table[text] = Glyph(
                len(records), max(round(outline.advance), 1), (left, bottom, right, top)
            )
            glyph_name = "_".join(f"u{ord(character):04X}" for character in text)
            records[glyph_name] = _record(contours, glyph)
            metrics[glyph_name] = (glyph.advance, left)
            if len(text) == 1:
                encoding[ord(text)] = glyph_name

    kerning = {pair: round(value) for pair, value in sorted(draft.kerning.items()) if round(value)}
    font = Font(name, path, UNITS_PER_EM, round(draft.x_height), space, glyphs, ligatures, kerning)
    write_bytes(path, _assemble(font, records, metrics, encoding))
    return font


def _contours(shape: Shape) -> list[np.ndarray]:
    """Whole-numbered points, clockwise round ink and anticlockwise round counters."""
    parts = shapely.get_parts(shape.simplify(0.5))
    contours = []
    for part in parts[shapely.area(parts) > _SMALLEST_PART]:
        rings = shapely.get_rings(part)
        for position, (ring, anticlockwise) in enumerate(zip(rings, shapely.is_ccw(rings), strict=True)):
            points = np.rint(shapely.get_coordinates(ring)[:-1]).astype(int)
            contours.append(points[::-1] if anticlockwise == (position == 0) else points)
    return contours


def _record(contours: list[np.ndarray], glyph: Glyph) -> bytes:
    """A glyph's entry in the glyf table. Letting fontTools pack each point would double the build time."""
    ends = np.cumsum([len(contour) for contour in contours]) - 1
    steps = np.diff(np.vstack(contours), axis=0, prepend=0)
    header = np.array([len(contours), *glyph.bounds, *ends, 0], dtype=">i2")  # 0 bytes of hinting
    record = header.tobytes() + bytes([flagOnCurve]) * len(steps) + steps.T.astype(">i2").tobytes()
    return record + bytes(-len(record) % 4)


def _assemble(
    font: Font, records: dict[str, bytes], metrics: dict[str, tuple[int, int]], encoding: dict[int, str]
) -> bytes:
    builder = FontBuilder(UNITS_PER_EM, isTTF=True)
    builder.font.recalcTimestamp = builder.font.recalcBBoxes = False
    boxes = np.array([(0, 0, 0, 0), *(glyph.bounds for glyph in (font.glyphs | font.ligatures).values())])
    (left, bottom), (right, top) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
    builder.updateHead(
        created=_FIXED_DATE, modified=_FIXED_DATE, xMin=left, yMin=bottom, xMax=right, yMax=top
    )
    builder.setupGlyphOrder(list(records))
    builder.setupCharacterMap(encoding)
    builder.setupGlyf({name: TrueTypeGlyph() for name in records}, calcGlyphBounds=False)
    builder.font["glyf"].glyphs = {name: TrueTypeGlyph(record) for name, record in records.items()}
    # Readers size their buffers by these, so upper limits will do. A point takes five bytes.
    builder.font["maxp"].maxPoints = max(map(len, records.values())) // 5
    builder.font["maxp"].maxContours = max(int.from_bytes(record[:2]) for record in records.values())
    builder.setupHorizontalMetrics(metrics)
    widest = max(advance for advance, _ in metrics.values())
    builder.setupHorizontalHeader(ascent=_ASCENT, descent=-_DESCENT, advanceWidthMax=widest, xMaxExtent=right)
    family = f"Offizin-{font.name}"
    builder.setupNameTable(
        {"familyName": family, "styleName": "Regular", "fullName": family, "psName": family}
    )
    builder.setupOS2(usWinAscent=_ASCENT, usWinDescent=_DESCENT, sxHeight=font.x_height, fsType=0)
    builder.setupPost()
    stream = BytesIO()
    builder.save(stream)
    return stream.getvalue()
