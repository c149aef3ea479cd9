"""Whether a label file states its regions' reading order, or merely lists them."""

from offizin.formats.annotations import LabelFormat
from offizin.formats.labelled import LabelledPage
from offizin.page import Page
from offizin.storage.notes import Notes
from offizin.storage.xml_files import parse_xml


def ordered_regions(item: LabelledPage, page: Page) -> set[str | None]:
    """The ids of the regions that have a place in the order. Formats made for photographs have no order."""
    if item.label_format in (LabelFormat.COCO, LabelFormat.VOC, LabelFormat.YOLO):
        return set()
    if item.label_format != LabelFormat.PAGE:
        return {region.id for region in page.all_regions()}
    root = parse_xml(item.label_file, Notes())
    named = {element.get("regionRef") for element in root.iterfind(".//{*}ReadingOrder//*[@regionRef]")}
    return {part.id for region in page.all_regions() if region.id in named for part in region.walk()}
