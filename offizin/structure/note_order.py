"""The place of notes and of the direction line, among regions whose classes are given."""

import math
from collections.abc import Sequence

from offizin.page import Box, Kind, Region

_AFTER_THE_BODY: dict[str | None, int] = {
    **dict.fromkeys(("footnote", "footnote-continued"), 1),
    "catch-word": 2,
    **dict.fromkeys(("signature-mark", "footer", "page-number"), 3),
}
_MARGINAL = "marginalia"


def with_notes_placed(regions: Sequence[Region], boxes: Sequence[Box]) -> list[Region]:
    """Marginalia follow the text beside them, and the foot of the page comes last."""
    types = [region.label.page_type for region in regions]
    body = [
        place
        for place, region in enumerate(regions)
        if region.label.kind is Kind.TEXT
        and types[place] not in (*_AFTER_THE_BODY, _MARGINAL, "drop-capital")
    ]
    lowest_start = max((boxes[place].top for place in body), default=math.inf)

    def rank(place: int) -> tuple[int, int, float]:
        box = boxes[place]
        if types[place] == _MARGINAL and body:
            return 0, min(body, key=lambda text: _distance(box, boxes[text])), box.top
        is_at_foot = types[place] in _AFTER_THE_BODY and not any(_is_under(boxes[text], box) for text in body)
        if is_at_foot and (types[place] != "page-number" or box.top > lowest_start):
            return _AFTER_THE_BODY[types[place]], place, 0
        return 0, place, -math.inf

    return [regions[place] for place in sorted(range(len(regions)), key=rank)]


def _is_under(text: Box, note: Box) -> bool:
    """Body text under a footnote shows that its class is wrong."""
    return text.top > note.centre[1] and text.left < note.right and note.left < text.right


def _distance(note: Box, text: Box) -> float:
    first_line = note.top + min(note.height, note.width / 3) / 2
    down = max(text.top - first_line, first_line - text.bottom, 0)
    return 4 * down + max(text.left - note.right, note.left - text.right, 0)
