"""Why a page that was read may be wrong, in words for its user."""

import numpy as np

from offizin.page import Page
from offizin.storage.notes import counted
from offizin.structure.arrangement import Arrangement

_SWAPPED_PASSAGES = 0.25
_WRONG_BORDERS, _SHARE_OF_REGIONS = 1.5, 0.1
_LINES_SET_ASIDE = 3
_SURE_CELLS = 0.8
_HARD_LINE, _SHARE_OF_TEXT = 0.7, 0.2


def doubts_of(page: Page, arrangement: Arrangement) -> list[str]:
    lines, regions = list(page.lines()), sum(bool(region.lines) for region in page.all_regions())
    noise = sum(region.is_noise for region in page.regions)
    lengths = np.array([line.box.width for line in lines])
    is_hard = np.array(
        [(line.confidence or 0) < _HARD_LINE and not line.is_unreadable for line in lines], bool
    )
    reasons = {
        "the reading order is unsure": arrangement.order_doubt > _SWAPPED_PASSAGES,
        "it is unsure where entries or paragraphs begin": (
            arrangement.border_doubt > max(_WRONG_BORDERS, _SHARE_OF_REGIONS * regions)
        ),
        f"{counted(arrangement.words_in_noise, 'line')} with words set aside as noise": (
            arrangement.words_in_noise >= _LINES_SET_ASIDE
        ),
        "the cells of a table are unsure": any(
            (region.confidence or 1) < _SURE_CELLS
            for region in page.regions
            if any(child.cell for child in region.children)
        ),
        "most of the print was taken for noise": noise > max(2 * len(lines), _LINES_SET_ASIDE),
        f"{counted(int(is_hard.sum()), 'line')} of {len(lines)} hard to read": (
            lengths[is_hard].sum() > _SHARE_OF_TEXT * lengths.sum()
        ),
    }
    return [reason for reason, holds in reasons.items() if holds]
