"""Grouping a page's regions into articles, by headings, rules and reading order."""

from collections.abc import Sequence

from offizin.page.model import Kind, Region
from offizin.page.roles import FURNITURE, heading_level

_NOTES = {"footnote", "footnote-continued"}
_MASTHEAD_CLASS = "caption"


def mark_articles(regions: Sequence[Region]) -> None:
    """Set `article` on regions that are in reading order. An article ends before a heading or at a rule."""
    count, has_body, after_rule = 0, False, False
    for region in regions:
        kind, role = region.label.kind, region.label.page_type
        if kind is Kind.SEPARATOR or role == "decoration":
            after_rule |= region.box.width > region.box.height
            continue
        if region.is_noise or role in FURNITURE | _NOTES or (role == _MASTHEAD_CLASS and not count):
            continue
        is_heading = heading_level(region) == 1
        # A rule under a heading, or one that cuts a sentence, as a table's does, ends nothing.
        opens = is_heading or (after_rule and not region.text[:1].islower())
        if not count or (has_body and opens):
            count, has_body = count + 1, False
        has_body, after_rule = has_body or not is_heading, False
        for part in region.walk():
            part.article = None if part.is_noise else f"a{count}"
