"""A page for eScriptorium, which reads only top-level text regions and prefers `type` to the class."""

from dataclasses import replace

from offizin.page import Kind, Page, Region, RegionClass


def flattened(page: Page) -> Page:
    """Nested regions follow their parent, and whatever holds lines is a text region."""
    return replace(page, regions=[_flat(region) for region in page.all_regions()])


def _flat(region: Region) -> Region:
    label = region.label
    if region.lines or region.text or label.kind is Kind.TEXT:
        label = RegionClass(label.name, Kind.TEXT, label.page_type if label.page_type == label.name else None)
    # An article's tag on the lines would be taken for their type.
    return replace(region, label=label, children=[], cell=None, article=None)
