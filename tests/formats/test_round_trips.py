"""Any page that is written comes back with all that the format can hold."""

import unicodedata
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from offizin.formats import yolo
from offizin.formats.alto import write_alto
from offizin.formats.annotations import read_annotations
from offizin.formats.classes import PAGE_TYPES
from offizin.formats.coco import write_coco
from offizin.formats.hocr import write_hocr
from offizin.formats.page_json import write_page_json
from offizin.formats.page_xml import read_page, write_page
from offizin.formats.voc import write_voc
from offizin.page import Box, Kind, Line, Page, Region, RegionClass, Word

WIDTH, HEIGHT = 900, 1300

tokens = st.text("aZſßüꝛ⸗\u0364\uf502ﬁ½&<>\"'\\{};:=%#𝔄", min_size=1, max_size=6).map(
    lambda text: unicodedata.normalize("NFC", text)
)
phrases = st.lists(tokens, min_size=1, max_size=3).map(" ".join)
confidences = st.none() | st.integers(0, 100).map(lambda number: number / 100)
ids = st.sampled_from([None, None, "r1", "r2", "r1l1", "page", "tag1", "7 up", "reading-order"])
points = st.tuples(st.integers(1, WIDTH), st.integers(1, HEIGHT))
boxes = st.builds(
    lambda x, y, width, height: Box(x, y, x + width, y + height).polygon, *[st.integers(1, 400)] * 4
)
polygons = boxes | st.builds(lambda box, point: (*box, point), boxes, points)
words = st.builds(Word, boxes, tokens, confidences, ids)


@st.composite
def lines(draw):
    own_words = draw(st.lists(words, max_size=3))
    text = " ".join(word.text for word in own_words) or draw(phrases)
    baseline = draw(st.just(()) | st.lists(points, min_size=2, max_size=3).map(tuple))
    return Line(draw(polygons), text, baseline, own_words, draw(confidences), draw(ids))


@st.composite
def regions(draw, depth=2):
    kind = draw(st.just(Kind.TEXT) | st.sampled_from(Kind))
    label = RegionClass(draw(phrases), kind, draw(st.sampled_from([None, *PAGE_TYPES.get(kind, ())])))
    region = Region(draw(polygons), label, draw(st.lists(lines(), max_size=2)), id=draw(ids))
    region.children = draw(st.lists(regions(depth - 1), max_size=2)) if depth else []
    region.confidence, region.article = draw(confidences), draw(st.none() | phrases)
    if not region.lines and not region.children:
        region.unsegmented_text = "\n".join(draw(st.lists(phrases, max_size=2)))
    return region


pages = st.builds(
    Page,
    st.just(WIDTH),
    st.just(HEIGHT),
    phrases.map(lambda stem: f"{stem}.png"),
    st.lists(regions(), max_size=3),
    st.dictionaries(tokens, phrases, max_size=2),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trips")


def without_ids(page):
    copy = page.warped(lambda outline: outline, page.width, page.height)
    for part in (*copy.all_regions(), *copy.lines(), *copy.words()):
        part.id = None
    return copy


def outline_of(page):
    """What ALTO and hOCR both keep."""
    return [
        (r.label, r.polygon, r.article, len(r.children), r.text, [line.polygon for line in r.lines])
        for r in page.all_regions()
    ]


@given(pages)
def test_page_xml_keeps_everything(folder, page):
    write_page(page, folder / "page.xml")
    assert without_ids(read_page(folder / "page.xml")) == without_ids(page)


@given(pages)
def test_json_keeps_everything(folder, page):
    write_page_json(page, folder / "page.json")
    assert read_annotations(folder / "page.json") == [page]


@pytest.mark.parametrize("write", [write_alto, write_hocr])
@given(page=pages)
def test_alto_and_hocr_keep_structure_text_and_words(folder, write, page):
    write(page, folder / "labels")
    etree.parse(folder / "labels")
    [back] = read_annotations(folder / "labels")
    assert replace(back, regions=[]) == replace(page, regions=[])
    assert outline_of(back) == outline_of(page)
    for line, original in zip(without_ids(back).lines(), without_ids(page).lines(), strict=True):
        assert line.words == original.words or not original.words
        assert line.baseline == original.baseline or write is write_hocr


@pytest.mark.parametrize("target", ["coco", "voc", "yolo"])
@given(page=pages)
def test_box_formats_keep_classes_and_boxes(folder, target, page):
    path, names = folder / "boxes", sorted({region.label.name for region in page.all_regions()})
    if target == "yolo":
        yolo.write_yolo(page, path, names)
        back = yolo.read_yolo(path, (WIDTH, HEIGHT), names)
    else:
        write_voc(page, path) if target == "voc" else write_coco([page], path)
        [back] = read_annotations(path)
    assert [(r.label.name, r.box) for r in back.regions] == [
        (r.label.name, r.box) for r in page.all_regions()
    ]


@pytest.mark.parametrize("write", [write_page, write_alto])
@given(page=pages, shift=st.floats(-500, 500), keep=st.integers(0, 5), text=st.text(max_size=5))
def test_any_geometry_and_text_give_valid_files(folder, validate, write, page, shift, keep, text):
    page = page.warped(
        lambda outline: tuple((x + shift, y - shift) for x, y in outline[:keep]), WIDTH, HEIGHT
    )
    for line in page.lines():
        line.text, line.confidence = text, shift
    for region in page.all_regions():
        region.label = RegionClass(text, region.label.kind, text)
    write(page, folder / "valid.xml")
    validate(folder / "valid.xml")


def test_a_fixed_date_gives_the_same_bytes(page, tmp_path):
    for name in "ab":
        write_page(page, tmp_path / name, datetime(2000, 1, 1, tzinfo=UTC))
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert "<Created>2000-01-01T00:00:00+00:00</Created>" in (tmp_path / "a").read_text()


def test_page_xml_states_classes_and_a_flat_order_for_other_tools(page, tmp_path):
    write_page(page, tmp_path / "page.xml")
    tree = etree.parse(tmp_path / "page.xml")
    heading = tree.find(".//{*}TextRegion")
    assert heading.get("type") == "heading"
    assert heading.get("custom") == "readingOrder {index:0;} structure {type:H1;}"
    order = [reference.get("regionRef") for reference in tree.find(".//{*}OrderedGroup")]
    texts = [tree.findtext(f".//*[@id='{name}']/{{*}}TextEquiv/{{*}}Unicode") for name in order]
    assert "\n".join(filter(None, texts)) == page.text


def test_regions_can_be_read_without_their_lines(page, tmp_path):
    write_page(page, tmp_path / "page.xml")
    back = read_page(tmp_path / "page.xml", lines=False)
    assert [region.label for region in back.all_regions()] == [region.label for region in page.all_regions()]
    assert back.text == ""


@pytest.mark.parametrize("write", [write_alto, write_hocr])
def test_the_line_wins_over_words_that_spell_something_else(page, tmp_path, write):
    corrected, punctuated = page.regions[1].lines
    corrected.text = "Poſtamt Müller"
    punctuated.text = "zweiteZei⸗"
    write(page, tmp_path / "labels")
    [back] = read_annotations(tmp_path / "labels")
    assert back.text == page.text
    assert [word.box for word in back.regions[1].lines[1].words] == [punctuated.box]
