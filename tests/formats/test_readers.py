"""Label files as other programs write them, faulty ones, and ones past the limits."""

import json

import pytest

from offizin.errors import InputError
from offizin.formats.annotations import LabelFormat, detect_format, read_annotations
from offizin.formats.page_xml import read_page
from offizin.page import Box, Kind, RegionClass
from offizin.storage import limits
from offizin.storage.notes import Notes

NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15"
COORDS = '<Coords points="1,2 30,2 30,20 1,20"/>'


def page_xml(body, prologue=""):
    return (
        f'{prologue}<PcGts xmlns="{NAMESPACE}">\n<Metadata><Creator>Scribe 2</Creator></Metadata>\n'
        f'<Page imageFilename="a.png" imageWidth="100" imageHeight="50">{body}</Page></PcGts>'
    )


def region(name, text, coords=COORDS, element="TextRegion", attributes=""):
    line = f"<TextLine>{COORDS}<TextEquiv><Unicode>{text}</Unicode></TextEquiv></TextLine>"
    return f'<{element} id="{name}" {attributes}>{coords}{line}</{element}>'


def alto(unit, factor, strings='<String CONTENT="Haus"/>'):
    box = f'HPOS="{factor}" VPOS="{factor}" WIDTH="{2 * factor}" HEIGHT="{factor}"'
    return (
        f"<alto><Description><MeasurementUnit>{unit}</MeasurementUnit></Description><Layout>"
        f'<Page WIDTH="{4 * factor}.0" HEIGHT="{6 * factor}"><PrintSpace><TextBlock {box}>'
        f'<TextLine {box} BASELINE="{2 * factor}">{strings}</TextLine></TextBlock></PrintSpace></Page>'
        "</Layout></alto>"
    )


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path, notes = tmp_path / "labels", Notes()
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_annotations(path, notes, **options)[0], " | ".join(notes.repairs)

    return read_content


@pytest.mark.parametrize(
    ("encoding", "declared", "repair"),
    [
        ("utf-8-sig", "UTF-8", "byte-order mark"),
        ("utf-16", "UTF-16", "UTF-16"),
        ("utf-16-be", "UTF-8", "UTF-16BE"),
        ("cp1252", "UTF-8", "Windows-1252"),
        ("cp1252", "ISO-8859-1", "CRLF"),
        ("utf-8", "UTF-16", "CRLF"),
    ],
)
def test_encodings_are_read_and_reported(read, encoding, declared, repair):
    content = page_xml(region("a", "„Grüße“"), f'<?xml version="1.0" encoding="{declared}"?>\n')
    page, repairs = read(content.replace("\n", "\r\n").encode(encoding))
    assert page.text == "„Grüße“"
    assert repair in repairs


def test_long_s_and_ligatures_are_not_folded(read):
    page, repairs = read(page_xml(region("a", "ſ ﬁ ½ u\u0308")))
    assert (page.text, page.metadata, repairs) == ("ſ ﬁ ½ ü", {"software": "Scribe 2"}, "")


def test_prefixes_and_vendor_elements(read):
    content = page_xml("<Vendor/>" + region("a", "x")).replace("xmlns=", "xmlns:pc=")
    page, repairs = read(content.replace("<", "<pc:").replace("<pc:/", "</pc:"))
    assert page.text == "x"
    assert "prefix" in repairs
    assert "vendor element Vendor" in repairs


@pytest.mark.parametrize(
    ("coords", "box", "repair"),
    [
        ('<Coords points="-5,-1 30.5,2 30,20"/>', Box(0, 0, 30.5, 20), "negative"),
        ('<Coords points=""/>', Box(1, 2, 30, 20), "missing points"),
        ("", Box(1, 2, 30, 20), "missing points"),
        ('<Coords points="1,2 nan,4 5,6"/>', Box(1, 2, 30, 20), "unreadable"),
        ('<Coords points="1,2 1e30,4 5,6"/>', Box(1, 2, 30, 20), "unreadable"),
        ('<Coords points="1,2 9,4 5,6 7"/>', Box(1, 2, 9, 6), "without its y"),
        ('<Coords><Point x="3" y="4"/><Point x="8" y="9"/></Coords>', Box(3, 4, 8, 9), ""),
    ],
)
def test_points_are_repaired(read, coords, box, repair):
    page, repairs = read(page_xml(region("a", "x", coords)))
    assert page.regions[0].box == box
    assert repair in repairs


def test_regions_outside_the_reading_order_come_last(read):
    order = (
        '<ReadingOrder><OrderedGroup><RegionRefIndexed index="10" regionRef="b"/>'
        '<UnorderedGroupIndexed index="2"><RegionRef regionRef="d"/><RegionRef regionRef="c"/>'
        '</UnorderedGroupIndexed><RegionRefIndexed index="11" regionRef="gone"/>'
        "</OrderedGroup></ReadingOrder>"
    )
    page, repairs = read(page_xml(order + "".join(region(name, name) for name in "abcd")))
    assert page.text.split() == ["d", "c", "b", "a"]
    assert "left out of the reading order" in repairs
    assert "unordered group" in repairs


def test_table_cells_are_read_row_by_row(read):
    places = [(0, 0), (1, 0), (0, 1), (1, 1)]
    cells = (region("", f"{r}{c}", COORDS, "TableCell", f'row="{r}" col="{c}"') for r, c in places)
    page, repairs = read(page_xml(f"<TableRegion>{COORDS}{''.join(cells)}</TableRegion>"))
    assert page.regions[0].label.kind == Kind.TABLE
    assert page.text.split() == ["00", "01", "10", "11"]
    assert "table cell" in repairs


def test_a_regions_own_text_counts_only_on_request(read, tmp_path):
    own = "<TextEquiv><Unicode>region</Unicode></TextEquiv>"
    assert read(page_xml(region("a", "line", COORDS + own)))[0].text == "line"
    assert read_page(tmp_path / "labels", region_text=True).text == "region"


def test_the_structure_tag_names_the_class(read):
    attributes = r'type="heading" custom="structure {type:Big\u0020Title;}"'
    page, _ = read(page_xml(region("a", "x", attributes=attributes)))
    assert page.regions[0].label == RegionClass("Big Title", Kind.TEXT, "heading")


@pytest.mark.parametrize(("unit", "per_inch"), [("pixel", 300), ("mm10", 254), ("inch1200", 1200)])
def test_alto_units_become_pixels(read, unit, per_inch):
    page, repairs = read(alto(unit, per_inch))
    [line] = page.lines()
    assert (page.width, page.height) == (1200, 1800)
    assert line.box == pytest.approx(Box(300, 300, 900, 600))
    assert line.baseline[0] == pytest.approx((300, 600))
    assert ("assumed 300 dpi" in repairs) == (unit != "pixel")


def test_alto_units_follow_the_image(read):
    page, repairs = read(alto("mm10", 254), size=(1600, 2400))
    assert page.regions[0].box == pytest.approx(Box(400, 400, 1200, 800))
    assert repairs == ""


def test_alto_follows_its_reading_order(read):
    blocks = "".join(
        f'<TextBlock ID="{name}"><TextLine ID="{name}1"><String CONTENT="{name}"/></TextLine></TextBlock>'
        for name in "abc"
    )
    page, repairs = read(
        '<alto><ReadingOrder><OrderedGroup><ElementRef REF="c"/><ElementRef REF="b1"/></OrderedGroup>'
        f"</ReadingOrder><Layout><Page><PrintSpace>{blocks}</PrintSpace></Page></Layout></alto>"
    )
    assert page.text.split() == ["c", "b", "a"]
    assert "left out" in repairs


def test_alto_hyphens_belong_to_their_word(read):
    strings = '<String CONTENT="das" WC="0.5"/><SP/><String CONTENT="Rat" WC="100"/><HYP CONTENT="⸗"/>'
    [line] = read(alto("pixel", 10, strings))[0].lines()
    assert (line.text, line.confidence) == ("das Rat⸗", 0.75)


def test_hocr_as_tesseract_writes_it(read):
    page, _ = read(
        """<html><body><div class='ocr_page' title='image "a; b.png"; bbox 0 0 100 50'>
        <div class='ocr_carea' title='bbox 0 0 90 40'><p class='ocr_par' title='bbox 5 5 85 25'>
        <span class='ocr_header' title='bbox 5 5 85 25; baseline 0.05 -6'>
          <span class='ocrx_word' title='bbox 5 5 30 25; x_wconf 1'>
            <span class='ocrx_cinfo'>A</span>
            <span class='ocrx_cinfo'>m</span></span>
          <span class='ocrx_word' title='bbox 40 5 85 25; x_wconf 81'><em>Th&ouml;r</em></span>
        </span></p></div><div class='ocr_separator' title='bbox 0 44 90 46'/></div></body></html>"""
    )
    [line] = page.lines()
    assert (page.image_name, line.text, line.baseline) == ("a; b.png", "Am Thör", ((5, 19), (85, 23)))
    assert [word.confidence for word in line.words] == [0.01, 0.81]
    assert [region.label.kind for region in page.regions] == [Kind.TEXT, Kind.SEPARATOR]


def test_coco_is_repaired(read):
    annotations = [
        {"image_id": "1", "category_id": 4, "bbox": [1, 2, 3, 4], "segmentation": {"counts": "x"}},
        {"image_id": 1, "category_id": 5, "segmentation": [[0, 0, 9, 0, 9, 9]], "score": 0.5},
        {"image_id": 2, "category_id": 4, "bbox": [1, 2, 3, 4]},
    ]
    images, categories = [{"id": 1, "file_name": "a.jpg"}], [{"id": 4, "name": "Figure"}]
    page, repairs = read(json.dumps({"annotations": annotations, "images": images, "categories": categories}))
    assert [(r.label, r.box, r.confidence) for r in page.regions] == [
        (RegionClass("Figure", Kind.IMAGE), Box(1, 2, 4, 6), None),
        (RegionClass("5"), Box(0, 0, 9, 9), 0.5),
    ]
    assert all(word in repairs for word in ("run-length", "unknown category", "without an image", "size"))


def test_yolo_boxes_polygons_and_confidences(read, tmp_path):
    (tmp_path / "data.yaml").write_text("names:\n  0: no\n  1: table\n")
    page, _ = read("1 0.5 0.5 0.2 0.4 0.9\r\n\r\n0 0 0 1 0 .5 1\r\n", size=(100, 50))
    assert [(r.label.name, r.confidence) for r in page.regions] == [("table", 0.9), ("no", None)]
    assert [r.polygon for r in page.regions] == [Box(40, 15, 60, 35).polygon, ((0, 0), (100, 0), (50, 50))]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Some prose.", "not a label file"),
        (page_xml("")[:-20], "XML is broken"),
        ("<PcGts/>", "with a Page"),
        (alto("furlong", 1), "furlong"),
        ('{"images": [{"id": 1}]}', "lacks 'file_name'"),
        ('{"images": [{"id": 1,', "not valid JSON"),
        ('{"images": [{"id": ' + "[" * 100_000, "nesting"),
        ('{"format": "offizin-page", "version": 2}', "version 1"),
        ('{"format": "offizin-page", "version": 1, "width": "wide"}', "width"),
        ("0 0.5 0.5 0.2 0.2", "need their image"),
        (page_xml("<TextRegion>" * 120 + "</TextRegion>" * 120), "100 levels"),
        (page_xml("<TextRegion>" * 5000 + "</TextRegion>" * 5000), "100 levels"),
        ("<html><div class='ocr_page'>" + "<div>" * 5000, "100 levels"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_give_one_line(read, content, cause):
    with pytest.raises(InputError, match=cause) as error:
        read(content)
    assert "labels" in str(error.value)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused(read, tmp_path, encoding):
    (tmp_path / "other.txt").write_text("outside")
    prologue = f'<!DOCTYPE PcGts [<!ENTITY other SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    with pytest.raises(InputError, match="entities"):
        read(page_xml(region("a", "&other;"), prologue).encode(encoding))


def test_an_external_dtd_is_not_loaded(read, tmp_path):
    (tmp_path / "other.dtd").write_text('<!ENTITY other "outside">')
    page, _ = read(page_xml(region("a", "x&other;"), f'<!DOCTYPE PcGts SYSTEM "{tmp_path / "other.dtd"}">'))
    assert page.text == "x"


def test_xml_past_the_size_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_XML_BYTES", 100)
    with pytest.raises(InputError, match="past the limit"):
        read(page_xml(region("a", "x")))


def test_every_sample_is_recognised_and_loads(shared_data):
    folders = {"page": "PAGE", "alto": "ALTO", "hocr": "hOCR", "coco": "COCO", "voc": "Pascal VOC"}
    for folder, name in folders.items():
        for path in (shared_data / "formats" / folder).glob("*.*"):
            assert detect_format(path) == LabelFormat(name)
            assert all(page.regions for page in read_annotations(path))


def test_reading_orders_match_the_published_ones(shared_data):
    folder = shared_data / "formats" / "metrics"
    for name, text in json.loads((folder / "expected.json").read_text())["reading_order"].items():
        assert read_annotations(folder / name)[0].text == text
