"""Writing a draft as a TrueType file. The same draft always gives the same bytes."""

from io import BytesIO
from pathlib import Path

import numpy as np
import shapely
from fontTools.fontBuilder import FontBuilder
from fontTools.ttLib.tables._g_l_y_f import Glyph as TrueTypeGlyph
from fontTools.ttLib.tables._g_l_y_f import GlyphCoordinates, flagOnCurve
from fontTools.ttLib.tables.ttProgram import Program

from offizin.files import write_bytes
from offizin.fonts.model import UNITS_PER_EM, Font, Glyph
from offizin.fonts.outlines import Draft, Shape

_ASCENT, _DESCENT = 1000, 300
_FIXED_DATE = 3_029_529_600  # 1 January 2000, in seconds since 1904


def write_font(draft: Draft, name: str, path: Path) -> Font:
    """Write the file and return its tables."""
    space = round(draft.space)
    records = {".notdef": TrueTypeGlyph(), "space": TrueTypeGlyph()}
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
            left, bottom, right, top = *points.min(axis=0).tolist(), *points.max(axis=0).tolist()
            glyph = table[text] = Glyph(
                len(records), max(round(outline.advance), 1), (left, bottom, right, top)
            )
            glyph_name = "_".join(f"u{ord(character):04X}" for character in text)
            records[glyph_name] = _record(contours)
            metrics[glyph_name] = (glyph.advance, left)
            if len(text) == 1:
                encoding[ord(text)] = glyph_name

    kerning = {pair: round(value) for pair, value in sorted(draft.kerning.items()) if round(value)}
    font = Font(name, path, UNITS_PER_EM, round(draft.x_height), space, glyphs, ligatures, kerning)
    write_bytes(path, _assemble(font, records, metrics, encoding))
    return font


def _contours(shape: Shape) -> list[np.ndarray]:
    """Whole-numbered points, clockwise round ink and anticlockwise round counters."""
    contours = []
    for part in shapely.get_parts(shape.simplify(0.5)):
        if part.geom_type == "Polygon" and part.area > 20:
            for position, ring in enumerate(shapely.get_rings(part)):
                points = np.rint(shapely.get_coordinates(ring)[:-1]).astype(int)
                contours.append(points[::-1] if ring.is_ccw == (position == 0) else points)
    return contours


def _record(contours: list[np.ndarray]) -> TrueTypeGlyph:
    """Filled in bulk, which is much faster than a pen that takes point after point."""
    record = TrueTypeGlyph()
    record.numberOfContours = len(contours)
    record.endPtsOfContours = (np.cumsum([len(contour) for contour in contours]) - 1).tolist()
    record.coordinates = GlyphCoordinates(np.vstack(contours).tolist())
    record.flags = bytearray([flagOnCurve]) * len(record.coordinates)
    record.program = Program()
    record.program.fromBytecode(b"")
    return record


def _assemble(
    font: Font,
    records: dict[str, TrueTypeGlyph],
    metrics: dict[str, tuple[int, int]],
    encoding: dict[int, str],
) -> bytes:
    builder = FontBuilder(UNITS_PER_EM, isTTF=True)
    builder.font.recalcTimestamp = False
    builder.updateHead(created=_FIXED_DATE, modified=_FIXED_DATE)
    builder.setupGlyphOrder(list(records))
    builder.setupCharacterMap(encoding)
    builder.setupGlyf(records, calcGlyphBounds=False)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=_ASCENT, descent=-_DESCENT)
    family = f"Offizin-{font.name}"
    builder.setupNameTable(
        {"familyName": family, "styleName": "Regular", "fullName": family, "psName": family}
    )
    builder.setupOS2(usWinAscent=_ASCENT, usWinDescent=_DESCENT, sxHeight=font.x_height, fsType=0)
    builder.setupPost()
    stream = BytesIO()
    builder.save(stream)
    return stream.getvalue()
