import pickle
import tarfile

import numpy as np
import pymupdf
import pytest
from PIL import Image

from offizin.errors import InputError
from offizin.scans import pdf
from offizin.scans.images import encode_image, save_image
from offizin.scans.inputs import find_scans


def make_pdf(path, pages, dpi=200, rotation=0, **options):
    with pymupdf.open() as document:
        for image in pages:
            height, width = (round(side * 72 / dpi, 2) for side in image.shape)
            page = document.new_page(width=width, height=height)
            page.insert_image(page.rect, stream=encode_image(image, ".png"), keep_proportion=False)
            page.set_rotation(rotation)
        document.save(path, **options)
    return path


def stems(*inputs, **options):
    scans, problems = find_scans(inputs, **options)
    assert problems == []
    return [scan.stem for scan in scans]


@pytest.mark.parametrize("dpi", [72, 150, 333, 600])
@pytest.mark.parametrize("turns", [0, 1, 2])
def test_a_pdf_gives_the_very_pixels_of_its_scan(tmp_path, scan, dpi, turns):
    stored = np.ascontiguousarray(np.rot90(scan, turns))
    [found], _ = find_scans([make_pdf(tmp_path / "book.pdf", [stored], dpi, 90 * turns)])
    found = pickle.loads(pickle.dumps(found))
    assert (found.stem, round(found.dpi)) == ("book_0001", dpi)
    assert np.array_equal(found.load(), scan)


def test_a_layered_pdf_is_read_at_the_resolution_of_its_text(tmp_path, scan):
    paper, ink = (encode_image(np.full((100, 150), grey, np.uint8), ".png") for grey in (255, 0))
    with pymupdf.open() as document:
        page = document.new_page(width=108, height=72)
        page.insert_image(page.rect, stream=paper)
        ink_number = page.insert_image(page.rect, stream=ink)
        mask = document.get_new_xref()
        document.update_object(
            mask, "<</Subtype/Image/Width 600/Height 400/ColorSpace/DeviceGray/BitsPerComponent 8>>"
        )
        document.update_stream(mask, (255 - scan).tobytes())
        document.xref_set_key(ink_number, "SMask", f"{mask} 0 R")
        page.insert_text((5, 60), "an old OCR layer\n" * 30, fontsize=1, render_mode=3)
        document.save(tmp_path / "layers.pdf")
    assert np.abs(pdf.render_page(tmp_path / "layers.pdf", 0).astype(int) - scan).max() <= 1


def test_strips_count_together_and_a_logo_does_not_count(tmp_path, scan):
    with pymupdf.open() as document:
        page = document.new_page(width=216, height=144)
        for index, strip in enumerate(np.split(scan, 40)):
            page.insert_image((0, 3.6 * index, 216, 3.6 * (index + 1)), stream=encode_image(strip, ".png"))
        page.insert_image((200, 130, 212, 138), stream=encode_image(scan, ".png"))
        document.new_page().insert_text((72, 72), "born digital")
        document.save(tmp_path / "strips.pdf")
    assert [round(pdf.page_dpi(tmp_path / "strips.pdf", index)) for index in (0, 1)] == [200, 300]


def test_a_huge_pdf_page_is_refused(tmp_path):
    with pymupdf.open() as document:
        document.new_page(width=14_000, height=14_000)
        document.save(tmp_path / "poster.pdf")
    with pytest.raises(InputError, match=r"page 1: .* megapixels"):
        pdf.render_page(tmp_path / "poster.pdf", 0)


def test_pages_are_picked_and_keep_their_numbers(tmp_path, scan):
    pages = [Image.fromarray(scan[: 100 + number]) for number in range(1, 6)]
    pages[0].save(tmp_path / "reel.tif", save_all=True, append_images=pages[1:])
    make_pdf(tmp_path / "book.pdf", [scan] * 3)
    save_image(tmp_path / "cover.png", scan)
    assert stems(tmp_path, pages="2, 4-") == ["book_0002", "cover", "reel_0002", "reel_0004", "reel_0005"]
    [fourth], problems = find_scans([tmp_path / "reel.tif", tmp_path / "book.pdf"], "4")
    assert fourth.load().shape == (104, 600)
    assert "book.pdf: --pages 4 picks none" in problems[0]


@pytest.mark.parametrize("pages", ["", "0", "5-2", "a", "1 2", "-", "1,,2"])
def test_bad_page_ranges(pages):
    with pytest.raises(InputError, match="--pages"):
        find_scans([], pages)


def test_folders_are_read_in_natural_order_without_clutter(tmp_path, scan):
    for name in (
        "Seite 10.png",
        "Seite 2.TIF",
        "Übers. v.1.jpg",
        "._Seite 2.png",
        "a.overlay.jpg",
        "out/b.png",
    ):
        save_image(tmp_path / name, scan)
    (tmp_path / "notes.txt").write_text("not a scan")
    assert stems(tmp_path, exclude=tmp_path / "out") == ["Seite 2", "Seite 10", "Übers. v.1"]
    assert stems(tmp_path, exclude=tmp_path / "out", pages="2") == ["Seite 10"]


def test_inputs_with_one_stem_never_share_a_name(tmp_path, scan):
    names = ["a/1.png", "b/1.png", "a/x.png", "a/x.jpg", "a/Y.png", "b/y.png", "book_0001.png", "a_1.png"]
    for name in names:
        save_image(tmp_path / name, scan)
    make_pdf(tmp_path / "book.pdf", [scan])
    found = stems(tmp_path, tmp_path / "a" / "1.png")
    assert len({stem.casefold() for stem in found}) == len(found) == len(names) + 1
    assert {"b_1", "x_png", "x_jpg"} <= set(found)


def test_bad_inputs_are_listed_and_stop_nothing(tmp_path, scan):
    save_image(tmp_path / "good.png", scan)
    (tmp_path / "empty").mkdir()
    (tmp_path / "text.pdf").write_text("no PDF")
    (tmp_path / "cut.pdf").write_text("%PDF-1.4\n1 0 obj")
    make_pdf(tmp_path / "locked.pdf", [scan], encryption=pymupdf.PDF_ENCRYPT_AES_256, user_pw="x")
    causes = {"gone": "no such", "empty": "no scans", "text.pdf": "not a PDF", "cut.pdf": "PDF"}
    causes["locked.pdf"] = "password"
    scans, problems = find_scans([tmp_path / name for name in ("good.png", *causes)])
    assert [scan.stem for scan in scans] == ["good"]
    for problem, (name, cause) in zip(problems, causes.items(), strict=True):
        assert problem.startswith(str(tmp_path / name))
        assert cause in problem


def test_an_archive_holds_images_and_pdfs(tmp_path, scan):
    save_image(tmp_path / "one.png", scan)
    with tarfile.open(tmp_path / "scans.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "one.png", "one.png")
        archive.add(make_pdf(tmp_path / "two.pdf", [scan]), "two.pdf")
    scans, _ = find_scans([tmp_path / "scans.tar.gz"])
    assert [np.array_equal(found.load(), scan) for found in scans] == [True, True]


def write_mets(path, groups, order):
    files = "".join(
        f'<m:fileGrp USE="{use}">'
        + "".join(
            f'<m:file ID="{use}{n}" MIMETYPE="image/png"><m:FLocat x:href="{link}"/></m:file>'
            for n, link in enumerate(links)
        )
        + "</m:fileGrp>"
        for use, links in groups.items()
    )
    pages = "".join(
        f'<m:div ORDER="{place}">' + "".join(f'<m:fptr FILEID="{use}{n}"/>' for use in groups) + "</m:div>"
        for n, place in enumerate(order)
    )
    path.write_text(
        '<m:mets xmlns:m="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink">'
        f"<m:fileSec>{files}</m:fileSec>"
        f'<m:structMap TYPE="PHYSICAL"><m:div>{pages}</m:div></m:structMap></m:mets>'
    )
    return path


def test_mets_gives_the_best_local_images_in_its_order(tmp_path, scan):
    for name in ("full/a ä.png", "full/b.png", "small/t1.png", "small/t2.png"):
        save_image(tmp_path / name, scan)
    groups = {
        "THUMBS": ["small/t1.png", "small/t2.png"],
        "MAX": ["https://library.invalid/a.png", "https://library.invalid/b.png"],
        "DEFAULT": ["file://full/a%20%C3%A4.png", (tmp_path / "full" / "b.png").as_uri()],
    }
    mets = write_mets(tmp_path / "mets.xml", groups, order=[10, 9])
    assert stems(mets) == stems(tmp_path) == ["b", "a ä"]
    assert stems(mets, pages="2") == ["a ä"]


def test_mets_reaches_nothing_outside_its_folder(tmp_path, scan):
    for name in ("outside.png", "volume/inside.png"):
        save_image(tmp_path / name, scan)
    links = ["../outside.png", tmp_path / "outside.png", "inside.png"]
    scans, problems = find_scans([write_mets(tmp_path / "volume" / "mets.xml", {"MAX": links}, [1, 2, 3])])
    assert [scan.stem for scan in scans] == ["inside"]
    assert len(problems) == 2
