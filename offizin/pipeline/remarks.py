"""What `read` tells of a page beside its text. It is taken from the page, and so holds for kept ones."""

from pathlib import Path

from offizin.outcome import Reading
from offizin.page import Kind, Page
from offizin.scans.pose import Ink, Pose

SPREAD = "spread"
"""In the metadata of facing pages: `left` or `right`; unsplit, `both` or `one side`, by which have text."""
UNREAD_PRINT = "it seems to hold print that was not read"


def remarks_on(page: Page, name: str, out: Path) -> Reading:
    treatments, unreadable = _treatments(page), sum(line.is_unreadable for line in page.lines())
    return Reading(
        out,
        doubts={name: page.doubts} if page.doubts else {},
        treatments={name: treatments} if treatments else {},
        blank=[name] if is_blank(page) else [],
        unreadable_lines={name: unreadable} if unreadable else {},
    )


def is_blank(page: Page) -> bool:
    """Edges and dirt are no content."""
    kinds = {region.label.kind for region in page.regions} - {Kind.TEXT, Kind.NOISE, Kind.SEPARATOR}
    return not (page.text or kinds or UNREAD_PRINT in page.doubts)


def _treatments(page: Page) -> list[str]:
    pose = Pose.of(page)
    has_turned_blocks = any(
        region.orientation is not None and Pose(region.orientation).turns != pose.turns
        for region in page.regions
    )
    done = {
        f"turned {('', 'right', 'upside down', 'left')[pose.turns]}": pose.turns,
        "partly turned": has_turned_blocks,
        "straightened": pose.skew,
        "inverted": pose.is_negative,
        "stretched to square pixels": pose.aspect != 1,
        "coloured ink darkened": pose.ink is Ink.COLOURED,
        "stamp removed": pose.ink is Ink.STAMPED,
        "read as a spread": page.metadata.get(SPREAD) == "both",
        "split off a spread": not pose.is_whole,
    }
    return [treatment for treatment, was_done in done.items() if was_done]
