import numpy as np
import pymupdf
import pytest
from PIL import Image

from offizin.page import Box
from offizin.scans import pdf, pdf_writer
from offizin.scans.images import encode_image, load_image
from offizin.volume.export import export_volume

PAGE = [("paragraph", "Der Foͤrſter", "im Walde")]


def print_like(seed=0):
    blots = np.random.default_rng(seed).random((100, 150)) > 0.2
    return Image.fromarray(blots).resize((600, 400), Image.Resampling.NEAREST)


def colour():
    shades = np.random.default_rng(0).integers(256, size=(40, 60, 3), dtype=np.uint8)
    return Image.fromarray(shades).resize((600, 400), Image.Resampling.BICUBIC)


def lies_on_its_word(sheet, width=600):
    [found] = sheet.search_for("Förster")
    shown = Box(*(edge * width / sheet.rect.width for edge in found * sheet.rotation_matrix))
    return shown.iou(Box(64, 20, 160, 40)) > 0.8


def test_one_file_has_bookmarks_and_text_in_plain_spelling(book, tmp_path, monkeypatch):
    monkeypatch.setattr(pdf_writer, "_PAGES_HELD", 1)
    export_volume(book, "pdf", tmp_path / "book.pdf", title="Der Wald")
    with pymupdf.open(tmp_path / "book.pdf") as document:
        assert not document.is_repaired
        assert document.get_toc() == [[1, "Erstes Buch.", 1], [2, "Die Jagd.", 2]]
        assert document.metadata["title"] == "Der Wald"
        assert "er Förster & <b>der Ober-" in document[0].get_text()
        assert "haus 𝔄 etc." in document[1].get_text()


@pytest.mark.parametrize(
    ("name", "picture", "options", "error"),
    [
        ("1.tif", print_like, {"compression": "group4"}, 0),
        ("1.png", print_like, {"optimize": True}, 0),
        ("1.png", lambda: colour().quantize(16), {}, 3),
        ("1.png", lambda: colour().convert("RGBA"), {}, 6),
        ("1.jpg", colour, {"quality": 40}, 3),
        ("1.jpg", lambda: colour().convert("CMYK"), {}, 30),
        ("1.jp2", colour, {"quality_layers": [30]}, 3),
        ("1.tif", colour, {"compression": "jpeg", "quality": 50}, 5),
    ],
)
def test_any_scan_looks_the_same_and_does_not_grow(tmp_path, write_pages, name, picture, options, error):
    folder = write_pages(tmp_path / "x", {"1": PAGE}, "page")
    picture().save(folder / name, **options)
    export_volume(folder, "pdf", tmp_path / "a.pdf")
    shown = pdf.render_page(tmp_path / "a.pdf", 0, colour=True).astype(int)
    assert np.abs(shown - load_image(folder / name, colour=True)).mean() <= error
    assert (tmp_path / "a.pdf").stat().st_size < (folder / name).stat().st_size + 4000


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_turned_jpeg_stands_upright(tmp_path, write_pages, orientation):
    folder, exif = write_pages(tmp_path / "x", {"1": PAGE}, "page"), Image.Exif()
    exif[0x112] = orientation
    colour().convert("L").resize((400, 600) if orientation > 4 else (600, 400)).save(
        folder / "1.jpg", exif=exif
    )
    export_volume(folder, "pdf", tmp_path / "a.pdf")
    assert (
        np.abs(pdf.render_page(tmp_path / "a.pdf", 0).astype(int) - load_image(folder / "1.jpg")).mean() < 2
    )


@pytest.mark.parametrize(("rotation", "banner"), [(0, ""), (90, "Library"), (270, "")])
def test_a_pdf_keeps_its_pictures_and_loses_its_old_reading(tmp_path, write_pages, rotation, banner):
    size = (200, 300) if rotation else (300, 200)
    with pymupdf.open() as document:
        sheet = document.new_page(width=size[0] + 30, height=size[1] + 50)
        inside = pymupdf.Rect(10, 20, 10 + size[0], 20 + size[1])
        pixels = np.asarray(colour().convert("L").resize((2 * size[0], 2 * size[1])))
        sheet.insert_image(inside, stream=encode_image(pixels, ".jpg"))
        sheet.insert_text((40, 100), "Fdrfter", render_mode=3)
        sheet.insert_text((40, 150), banner)
        sheet.set_cropbox(inside)
        sheet.set_rotation(rotation)
        document.save(tmp_path / "scans.pdf")
    folder = write_pages(tmp_path / "x", {"scans_0001": PAGE}, "page")

    assert not export_volume(folder, "pdf", tmp_path / "a.pdf", images=tmp_path / "scans.pdf").failures
    assert np.array_equal(pdf.render_page(tmp_path / "a.pdf", 0), pdf.render_page(tmp_path / "scans.pdf", 0))
    assert (tmp_path / "a.pdf").stat().st_size < (tmp_path / "scans.pdf").stat().st_size + 4000
    with pymupdf.open(tmp_path / "a.pdf") as document:
        assert document[0].get_text().split() == [*banner.split(), "Der", "Förster", "im", "Walde"]
        assert lies_on_its_word(document[0])


def test_a_scan_of_another_shape_is_a_failure(book, tmp_path):
    print_like().resize((400, 400)).save(book / "p10.png")
    [failure] = export_volume(book, "pdf", tmp_path / "a.pdf").failures
    assert "p10.png has another shape" in failure
    assert pdf.count_pages(tmp_path / "a.pdf") == 2
