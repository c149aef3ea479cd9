"""What lies on the dark bed beside the page: a ruler, a colour target, a library's banner."""

from collections.abc import Sequence

import cv2
import numpy as np

from offizin.page import Box, Image

_DARK, _NARROWEST_BED = 100, 5
_RIM = 0.02
_LARGEST_CARD = 0.25
"""As a share of the page's area."""


def cards_under(view: Image, boxes: Sequence[Box]) -> list[int]:
    """For each box, a number for the card that it lies on, or 0 if it lies on a page."""
    is_dark = (view < _DARK).astype(np.uint8)
    is_dark = np.asarray(cv2.morphologyEx(is_dark, cv2.MORPH_OPEN, np.ones((_NARROWEST_BED,) * 2, np.uint8)))
    rim = int(_RIM * min(view.shape)) + 1
    dark_parts = cv2.connectedComponents(is_dark)[1]
    edges = dark_parts[:rim], dark_parts[-rim:], dark_parts[:, :rim], dark_parts[:, -rim:]
    # A mourning border is as dark and as wide, but does not reach the scan's edge.
    is_bed = np.isin(dark_parts, [part for edge in edges for part in np.unique(edge) if part])
    _, sheets, stats, _ = cv2.connectedComponentsWithStats((~is_bed).astype(np.uint8), connectivity=4)
    areas = stats[:, cv2.CC_STAT_AREA]
    is_card = areas < _LARGEST_CARD * areas[1:].max(initial=0)
    centres = (
        np.array([box.centre for box in boxes], int).reshape(-1, 2).clip(0, np.array(view.shape[::-1]) - 1)
    )
    under = sheets[centres[:, 1], centres[:, 0]]
    return list((under * is_card[under]).tolist())
