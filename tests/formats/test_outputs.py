import json
from dataclasses import replace

import numpy as np
import pymupdf
import pytest
from PIL import Image
from pycocotools.coco import COCO

from offizin.errors import InputError
from offizin.formats.coco import write_coco
from offizin.formats.datasets import open_pages
from offizin.formats.outputs import FORMATS, bind_volumes, output_path, parse_formats, write_outputs
from offizin.formats.overlay import draw_overlay
from offizin.page import Box, Page, Region, RegionClass
from offizin.page.spelling import plain_spelling
from offizin.scans import pdf
from offizin.scans.inputs import find_scans


def test_every_format_is_written_and_the_folder_is_a_data_set(tmp_path, page, scan):
    write_outputs(page, scan, tmp_path, "a.b", FORMATS)
    assert set(tmp_path.iterdir()) == {output_path(tmp_path, "a.b", name) for name in FORMATS}
    assert (tmp_path / "a.b.txt").read_text() == page.text + "\n"
    assert json.loads((tmp_path / "a.b.json").read_text())["text"] == page.text
    assert [item.source.name for item in open_pages(tmp_path)] == ["a.b.xml"]


def test_a_blank_page_is_written_in_every_format(tmp_path, scan):
    write_outputs(Page(600, 400), scan, tmp_path, "blank", FORMATS)
    assert (tmp_path / "blank.txt").read_text() == ""
    assert pdf.count_pages(tmp_path / "blank.pdf") == 1


def test_the_users_scan_is_not_overwritten(tmp_path, page, scan):
    (tmp_path / "a.png").write_text("the original")
    write_outputs(page, scan, tmp_path, "a", "image")
    assert (tmp_path / "a.png").read_text() == "the original"


def test_format_names_are_checked():
    assert parse_formats("PAGE, txt,page") == ("page", "text")
    with pytest.raises(InputError, match=r"'docx'.*alto"):
        parse_formats("page,docx")


def test_pdf_text_follows_the_columns_and_lies_invisibly_on_its_words(tmp_path, page, scan):
    black_and_white = np.where(scan > 127, 255, 0).astype(np.uint8)
    write_outputs(page, black_and_white, tmp_path, "a", "pdf", dpi=144)
    with pymupdf.open(tmp_path / "a.pdf") as document:
        found = document[0].get_text("words")
    assert [word[4] for word in found] == plain_spelling(page.text).split()
    for word, labelled in zip(found, page.words(), strict=True):
        assert Box(*(2 * edge for edge in word[:4])).iou(labelled.box) > 0.8
    assert np.array_equal(pdf.render_page(tmp_path / "a.pdf", 0), black_and_white)


def test_the_pages_of_a_volume_are_bound_into_one_pdf(tmp_path, page, scan):
    Image.fromarray(scan).save(tmp_path / "reel.tif", save_all=True, append_images=[Image.fromarray(scan)])
    scans, _ = find_scans([tmp_path / "reel.tif"])
    for found in scans:
        text_only = replace(page, regions=[Region((), unsegmented_text=found.stem)])
        write_outputs(text_only, scan, tmp_path, found.stem, "pdf")
    [volume] = bind_volumes(scans, tmp_path)
    with pymupdf.open(volume) as document:
        assert [sheet.get_text().strip() for sheet in document] == ["reel_0001", "reel_0002"]


def test_crops_are_masked_and_numbered_in_reading_order(tmp_path, page):
    image = np.full((400, 600), 220, np.uint8)
    image[85:90, 25:30] = image[130:135, 280:285] = 0  # inside the second polygon, and only inside its box
    page.regions[0].label = RegionClass("../H 1")
    write_outputs(replace(page, regions=page.regions * 2), image, tmp_path, "a", "crops")
    write_outputs(page, image, tmp_path, "a", "crops")
    crops = sorted((tmp_path / "a.crops").iterdir())
    names = ["0001_-H-1", "0002_Paragraph", "0003_Curly", "0004_Paragraph", "0005_Paragraph"]
    assert [crop.stem for crop in crops] == names
    assert (np.array(Image.open(crops[1])) == 0).sum() == 25


def test_an_overlay_colours_classes_apart(page):
    picture = draw_overlay(np.full((800, 1200), 255, np.uint8), page, max_side=600)
    heading, paragraph, paper = (tuple(picture[y, x]) for x, y in ((200, 30), (270, 100), (100, 300)))
    assert picture.shape == (400, 600, 3)
    assert len({heading, paragraph, paper}) == 3
    assert paper == (255, 255, 255)


def test_pycocotools_reads_our_coco(tmp_path, page):
    page.regions += [Region(((5, 390), (700, 390))), Region(())]
    write_coco(iter([page, Page(10, 10, "blank.png")]), tmp_path / "coco.json", [RegionClass("Paragraph")])
    coco = COCO(tmp_path / "coco.json")
    assert [entry["name"] for entry in coco.cats.values()] == [
        "Paragraph",
        "Curly",
        "H1",
        "separator",
        "text",
    ]
    assert (len(coco.imgs), len(coco.anns)) == (2, 7)
    assert coco.anns[7]["bbox"] == [5, 390, 595, 1]
    assert coco.anns[2]["area"] == 270 * 56 - 130 * 30 / 2
