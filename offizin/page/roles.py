"""What part a region plays in the text, whatever its class is called."""

import re

from offizin.page.model import Region

FURNITURE = {"header", "footer", "page-number", "catch-word", "signature-mark"}
"""PAGE types of what belongs to the page and not to its text."""
_NUMBERED_HEADING = re.compile(r"[Hh](\d)")


def heading_level(region: Region) -> int | None:
    """1 for the highest. Classes such as H3 state theirs; None for what is no heading."""
    if numbered := _NUMBERED_HEADING.fullmatch(region.label.name):
        return int(numbered[1])
    return 1 if region.label.page_type == "heading" else None
