"""Pascal VOC: one XML file of named boxes a page. Edges are taken as they stand, as labelImg writes them."""

from pathlib import Path

from offizin.files import write_text
from offizin.formats import coordinates
from offizin.formats.classes import class_code, class_from_code, class_named
from offizin.formats.coordinates import parse_number
from offizin.page import Page, Region
from offizin.storage.notes import Notes, reported
from offizin.storage.stored_files import Source, StoredFile
from offizin.storage.xml_files import DECLARATION, clean_line, escape, parse_xml

_EDGES = ("xmin", "ymin", "xmax", "ymax")


def read_voc(path: Source, notes: Notes | None = None) -> Page:
    file = StoredFile.of(path)
    with reported(file.path, notes) as notes:
        root = parse_xml(file, notes)
        regions = []
        for element in root.iterfind("{*}object"):
            edges = [parse_number(element.findtext("{*}bndbox/{*}" + edge)) for edge in _EDGES]
            name = clean_line(element.findtext("{*}name")) or "unknown"
            if outline := coordinates.box_outline(edges, notes):
                regions.append(Region(outline, class_from_code(name, element.findtext("{*}kind"))))
            else:
                notes.repair("object without a box skipped")
        width, height = (parse_number(root.findtext("{*}size/{*}" + key)) for key in ("width", "height"))
        page = Page(round(width or 0), round(height or 0), clean_line(root.findtext("{*}filename")), regions)
        return coordinates.complete_size(page, notes)


def write_voc(page: Page, path: Path) -> None:
    rows = [
        DECLARATION,
        "<annotation>",
        f"  <filename>{escape(page.image_name)}</filename>",
        f"  <size><width>{page.width}</width><height>{page.height}</height><depth>3</depth></size>",
        "  <segmented>0</segmented>",
    ]
    for region, box in coordinates.region_boxes(page):
        label, values = region.label, coordinates.whole_box(box.polygon)
        edges = "".join(f"<{edge}>{value}</{edge}>" for edge, value in zip(_EDGES, values, strict=True))
        kind = "" if label == class_named(label.name) else f"<kind>{escape(class_code(label))}</kind>"
        rows += [
            "  <object>",
            f"    <name>{escape(label.name)}</name>{kind}",
            "    <pose>Unspecified</pose><truncated>0</truncated><difficult>0</difficult>",
            f"    <bndbox>{edges}</bndbox>",
            "  </object>",
        ]
    write_text(path, "\n".join([*rows, "</annotation>\n"]))
