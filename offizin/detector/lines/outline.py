"""The outline and baseline of a line, from its ink."""

import numpy as np

from offizin.detector.lines.pieces import Piece
from offizin.detector.lines.print_mask import LETTER
from offizin.page import Line

_LETTERS_PER_BEND = 14
_MARGIN = 1.0


def outline(piece: Piece) -> Line:
    box = piece.box
    bends = int(box.width / max(LETTER, box.height / 2.5) / _LETTERS_PER_BEND)
    places = np.linspace(box.left - _MARGIN, box.right + _MARGIN, min(max(bends, 1), 6) + 1)
    middle = _middle(piece, degree=min(bends, 3))
    offsets = piece.ys - middle(piece.xs)
    top, bottom = np.percentile(offsets, [0.1, 99.9]) + np.array([-_MARGIN, 1 + _MARGIN])
    # A dash or a row of dots is still read at the size of its type.
    spare = max(1.3 * LETTER - (bottom - top), 0) / 2 if bottom - top < 0.8 * LETTER else 0
    rows = np.bincount((offsets - offsets.min()).astype(int))
    foot = offsets.min() + np.flatnonzero(rows >= 0.5 * rows.max())[-1] + 1

    def along(offset: float) -> list[tuple[float, float]]:
        return list(zip(places.tolist(), (middle(places) + offset).tolist(), strict=True))

    return Line((*along(top - spare), *reversed(along(bottom + spare))), baseline=tuple(along(foot)))


def _middle(piece: Piece, degree: int) -> np.polynomial.Polynomial:
    """The curve through the small letters. Refitting without far pixels takes out ascenders and capitals."""
    xs, ys = piece.xs[::3], piece.ys[::3]
    curve = np.polynomial.Polynomial([float(np.median(ys))])
    for _ in range(3 if degree and len(np.unique(xs)) > 4 * LETTER else 0):
        distance = np.abs(ys - curve(xs))
        curve = np.polynomial.Polynomial.fit(xs, ys, degree, w=1 / (1 + (distance / LETTER / 0.7) ** 4))
    return curve
