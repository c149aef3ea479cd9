"""Writing hOCR as XHTML. What hOCR has no word for, such as a class, goes into `data-` attributes."""

from pathlib import Path

from offizin.files import write_text
from offizin.formats import coordinates
from offizin.formats.classes import class_code
from offizin.formats.hocr.reader import METADATA_PREFIX
from offizin.formats.tokens import tokens_of
from offizin.page import Box, Kind, Line, Page, Polygon, Region, TypeStyle, Word
from offizin.storage.xml_files import DECLARATION, Identifiers, escape
from offizin.version import VERSION

_ROLE_OF_KIND = {
    **dict.fromkeys((Kind.IMAGE, Kind.GRAPHIC, Kind.CHART, Kind.MAP), "ocr_image"),
    Kind.TABLE: "ocr_table",
    Kind.SEPARATOR: "ocr_separator",
    Kind.LINE_DRAWING: "ocr_linedrawing",
    Kind.NOISE: "ocr_noise",
}
_CAPABILITIES = " ".join(
    [
        "ocr_page ocr_carea ocr_par ocr_line ocrx_word ocrp_font ocrp_poly ocrp_wconf",
        *dict.fromkeys(_ROLE_OF_KIND.values()),
    ]
)


def write_hocr(page: Page, path: Path) -> None:
    ids = Identifiers.of_page(page)
    image_name = page.image_name.replace('"', '\\"')
    title = escape(f'image "{image_name}"; bbox 0 0 {round(page.width)} {round(page.height)}; ppageno 0')
    rows = [
        DECLARATION,
        "<!DOCTYPE html>",
        '<html xmlns="http://www.w3.org/1999/xhtml">',
        "  <head>",
        f"    <title>{escape(page.image_name)}</title>",
        '    <meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>',
        f'    <meta name="ocr-system" content="Offizin {VERSION}"/>',
        f'    <meta name="ocr-capabilities" content="{_CAPABILITIES}"/>',
        *(
            f'    <meta name="{METADATA_PREFIX}{escape(name)}" content="{escape(str(value))}"/>'
            for name, value in page.metadata.items()
        ),
        "  </head>",
        "  <body>",
        f'    <div class="ocr_page" id="{ids.claim(None, "page_1")}" title="{title}">',
        *_region_rows(page.regions, "block", ids, " " * 6),
        "    </div>",
        "  </body>",
        "</html>\n",
    ]
    write_text(path, "\n".join(rows))


def _region_rows(regions: list[Region], parent_name: str, ids: Identifiers, indent: str) -> list[str]:
    rows = []
    for number, region in enumerate(regions, 1):
        name, label = ids.claim(region.id, f"{parent_name}_{number}"), region.label
        outline = coordinates.region_outline(region)
        article = f' data-article="{escape(region.article)}"' if region.article else ""
        rows.append(
            f'{indent}<div class="{_ROLE_OF_KIND.get(label.kind, "ocr_carea")}" id="{name}"{_title(outline)} '
            f'data-class="{escape(label.name)}" data-kind="{escape(class_code(label))}"{article}>'
        )
        if region.lines or region.text:
            rows.append(f'{indent}  <p class="ocr_par"{_title(coordinates.hull([outline]))}>')
            for index, line in enumerate(region.lines, 1):
                rows.append(f"{indent}    {_line(line, ids.claim(line.id, f'{name}_line_{index}'), ids)}")
            if not any(line.text for line in region.lines):
                rows += [f"{indent}    {escape(row)}<br/>" for row in region.text.split("\n") if row]
            rows.append(f"{indent}  </p>")
        rows += _region_rows(region.children, name, ids, indent + "  ")
        rows.append(f"{indent}</div>")
    return rows


def _line(line: Line, name: str, ids: Identifiers) -> str:
    words = " ".join(
        _word(word, ids.claim(word.id, f"{name}_word_{number}"))
        for number, word in enumerate(tokens_of(line), 1)
    )
    title = _title(coordinates.line_outline(line), line.confidence, line.baseline)
    return f'<span class="ocr_line" id="{name}"{title}>{words or escape(line.text)}</span>'


def _word(word: Word, name: str) -> str:
    """Bold and italic as Tesseract marks them."""
    content, style = escape(word.text), word.style or ()
    if TypeStyle.ITALIC in style:
        content = f"<em>{content}</em>"
    if TypeStyle.BOLD in style:
        content = f"<strong>{content}</strong>"
    spacing = ' style="letter-spacing:0.2em"' if TypeStyle.SPACED in style else ""
    title = _title(word.polygon, word.confidence)
    return f'<span class="ocrx_word" id="{name}"{title}{spacing}>{content}</span>'


def _title(outline: Polygon, confidence: float | None = None, baseline: Polygon = ()) -> str:
    properties = []
    if outline:
        left, top, right, bottom = coordinates.whole_box(outline)
        properties.append(f"bbox {left} {top} {right} {bottom}")
        if len(outline) > 2 and outline != Box.around(outline).polygon:
            properties.append(f"poly {coordinates.format_points(outline).replace(',', ' ')}")
        if baseline and baseline[0][0] != baseline[-1][0]:
            (first_x, first_y), (last_x, last_y) = baseline[0], baseline[-1]
            slope = (last_y - first_y) / (last_x - first_x)
            properties.append(f"baseline {slope:.5f} {round(first_y + slope * (left - first_x) - bottom)}")
    if confidence is not None:
        properties.append(f"x_wconf {round(100 * float(coordinates.format_confidence(confidence)))}")
    return f' title="{"; ".join(properties)}"' if properties else ""
