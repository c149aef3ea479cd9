import io
import json
import pickle
import shutil
import tarfile
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from offizin.errors import InputError
from offizin.formats.alto import write_alto
from offizin.formats.coco import write_coco
from offizin.formats.datasets import open_lines, open_pages, validation_stems
from offizin.formats.hocr import write_hocr
from offizin.formats.page_xml import write_page
from offizin.scans.images import encode_image, is_image_name, save_image
from offizin.storage import limits


@pytest.fixture
def folder(tmp_path, page, scan):
    for stem in ("p1 ü.a", "p2"):
        save_image(tmp_path / "set" / f"{stem}.png", scan)
        write_page(page, tmp_path / "set" / f"{stem}.xml")
    return tmp_path / "set"


@pytest.mark.parametrize("packing", [None, "gztar", "zip"])
def test_folders_and_archives_give_the_same_pages(folder, page, scan, packing):
    items = open_pages(shutil.make_archive(folder, packing, folder) if packing else folder)
    items = pickle.loads(pickle.dumps(items))
    assert [item.stem for item in items] == ["p1 ü.a", "p2"]
    assert np.array_equal(items[1].load_image(), scan)
    assert (items[1].load_page().text, items[1].load_page().image_name) == (page.text, "p2.png")


def test_a_folder_stands_for_the_archive_in_it(folder, tmp_path):
    shutil.make_archive(tmp_path / "packed" / "pages", "gztar", folder)
    assert len(open_pages(tmp_path / "packed")) == 2


def test_unpaired_files_are_reported_and_a_shared_habit_only_once(folder, page, scan, caplog):
    write_page(page, folder / "orphan.xml")
    save_image(folder / "bare.png", scan)
    assert [item.load_page().width for item in open_pages(folder)] == [600, 600]
    assert "without an image: orphan" in caplog.text
    assert "without labels: bare.png" in caplog.text
    assert caplog.text.count("wrong imageFilename") == 1
    assert len(open_pages(folder, need_images=False)) == 3


def test_an_export_with_two_volumes_and_two_formats(tmp_path, page, scan):
    for volume in ("one", "two", "three"):
        save_image(tmp_path / volume / "0002.png", scan)
        if volume != "one":
            save_image(tmp_path / volume / "0001.png", scan)
        write_page(page, tmp_path / volume / "page" / "0001.xml")
        write_alto(page, tmp_path / volume / "alto" / "0001.xml")
    (tmp_path / "metadata.xml").write_text("<trpDocMetadata/>")
    items = open_pages(tmp_path)
    assert [(item.stem, item.source.parent.name) for item in items] == [
        ("three_0001", "page"),
        ("two_0001", "page"),
    ]
    assert all(item.image_file.path.parent == item.source.parents[1] for item in items)


def test_labels_find_the_image_they_name(tmp_path, page, scan):
    save_image(tmp_path / "IMG" / "IMG_1.jpg", scan)
    write_page(replace(page, image_name="C:\\scans\\IMG_1.tif"), tmp_path / "GT" / "GT_1.xml")
    [item] = open_pages(tmp_path)
    assert item.load_page().image_name == "IMG_1.jpg"


def test_labels_follow_a_smaller_image(folder, page, scan, caplog):
    save_image(folder / "p2.png", scan[::2, ::2])
    assert open_pages(folder)[1].load_page().regions[0].box == (10, 10, 290, 25)
    assert "labels scaled" in caplog.text


def test_a_generated_folder_and_its_split(folder, tmp_path, page, scan, caplog):
    out = tmp_path / "generated"
    shutil.copytree(folder, out / "pages")
    write_coco([replace(page, image_name="p2.png")], out / "coco.json")
    save_image(out / "contact-sheet.jpg", scan)
    (out / "split.json").write_text(json.dumps({"version": 1, "train": [], "validation": ["p2"]}))
    assert [item.source.suffix for item in open_pages(out)] == [".xml", ".xml"]
    assert not caplog.text
    assert [item.has_image for item in open_pages(out / "coco.json")] == [True]
    assert validation_stems(out) == validation_stems(out / "pages") == {"p2"}
    assert validation_stems(folder) is None
    (out / "split.json").write_text('{"version": 2}')
    with pytest.raises(InputError, match="version 1"):
        validation_stems(out)


def test_yolo_in_the_ultralytics_layout(tmp_path, scan):
    for split, width, rows in (("train", 600, "1 0.5 0.5 1 1\n"), ("val", 300, "0 0.5 0.5 1 1\n")):
        (tmp_path / "labels" / split).mkdir(parents=True)
        for stem, content in (("a", rows), ("blank", "")):
            save_image(tmp_path / "images" / split / f"{stem}.png", scan[:, :width])
            (tmp_path / "labels" / split / f"{stem}.txt").write_text(content)
    (tmp_path / "data.yaml").write_text("names: [heading, table]")
    found = {item.stem: item.load_page().regions for item in open_pages(tmp_path)}
    assert {stem: [(r.label.name, r.box.right) for r in regions] for stem, regions in found.items()} == {
        "train_a": [("table", 600)],
        "train_blank": [],
        "val_a": [("heading", 300)],
        "val_blank": [],
    }


def test_an_hocr_file_of_several_pages(tmp_path, page):
    write_hocr(page, tmp_path / "book.hocr")
    head, rest = (tmp_path / "book.hocr").read_text().split("<body>")
    body, tail = rest.split("</body>")
    (tmp_path / "book.hocr").write_text(f"{head}<body>{body}{body}</body>{tail}")
    items = open_pages(tmp_path, need_images=False)
    assert [(item.stem, item.load_page().text) for item in items] == [
        ("book_0001", page.text),
        ("book_0002", page.text),
    ]


def test_line_pairs(tmp_path, scan, caplog):
    for stem, text in {"a": "\ufeffſo iſt\t\r\n", "empty": "\n", "rows": "x\ny"}.items():
        save_image(tmp_path / f"{stem}.bin.png", scan)
        (tmp_path / f"{stem}.gt.txt").write_text(text, "utf-16")
    (tmp_path / "orphan.gt.txt").write_text("x")
    [line] = open_lines(tmp_path)
    assert (line.stem, line.text, line.load_image().shape) == ("a", "ſo iſt", scan.shape)
    assert all(f"{stem}.gt.txt" in caplog.text for stem in ("empty", "rows", "orphan"))


def test_lines_are_cut_from_pages_and_a_broken_page_is_skipped(folder, page, scan, caplog):
    (folder / "p2.xml").write_text("<PcGts>")
    lines = open_lines(folder)
    assert [line.text for line in lines] == page.text.split("\n")
    assert np.array_equal(lines[1].load_image(), scan[page.regions[1].lines[0].box.slices()])
    assert "p2.xml" in caplog.text


def test_archive_paths_reach_nothing_outside(tmp_path, scan, caplog):
    (tmp_path / "outside.gt.txt").write_text("outside")
    with tarfile.open(tmp_path / "lines.tar.gz", "w:gz") as archive:
        members = {"a.png": encode_image(scan, ".png"), "a.gt.txt": b"inside", "../b.gt.txt": b"up"}
        for name, content in (members | {"c.png": members["a.png"]}).items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
        link = tarfile.TarInfo("c.gt.txt")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path / "outside.gt.txt")
        archive.addfile(link)
    assert [line.text for line in open_lines(tmp_path / "lines.tar.gz")] == ["inside"]
    assert "../b.gt.txt, c.gt.txt" in caplog.text


@pytest.mark.parametrize("packing", ["gz", "xz", "bz2"])
def test_a_tar_is_read_in_each_packing_and_its_damage_is_named(tmp_path, packing):
    path = tmp_path / f"lines.tar.{packing}"
    noise = np.random.default_rng(0).integers(256, size=(200, 900), dtype=np.uint8)
    with tarfile.open(path, f"w:{packing}") as archive:
        for name, content in {"a.png": encode_image(noise, ".png"), "a.gt.txt": b"Wien"}.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    assert [line.text for line in open_lines(tmp_path)] == ["Wien"]

    packed = path.read_bytes()
    path.write_bytes(packed[:90_000] + bytes(50_000))
    with pytest.raises(InputError, match="Pack it again"):
        open_lines(path)


def test_a_large_archive_is_refused_from_its_headers(tmp_path, monkeypatch):
    info = tarfile.TarInfo("large.png")
    info.size = 5_000_000_000
    (tmp_path / "large.tar").write_bytes(info.tobuf() + bytes(2048))
    with pytest.raises(InputError, match="limit of 1000 MB"):
        open_pages(tmp_path / "large.tar")
    with zipfile.ZipFile(tmp_path / "large.zip", "w") as archive:
        archive.writestr("large.png", bytes(2000))
    monkeypatch.setattr(limits, "MAX_ARCHIVE_BYTES", 1000)
    with pytest.raises(InputError, match="past the limit"):
        open_pages(tmp_path / "large.zip")


@pytest.mark.parametrize("packing", ["gztar", "zip"])
def test_a_truncated_archive_is_an_error(folder, tmp_path, packing):
    shutil.make_archive(tmp_path / "packed" / "cut", packing, folder)
    [path] = (tmp_path / "packed").iterdir()
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="archive cannot be read"):
        open_pages(path)


def test_every_real_dev_set_loads(shared_data):
    for split in sorted(shared_data.glob("*/dev")):
        if (split / "lines.tar.gz").exists():
            with tarfile.open(split / "lines.tar.gz") as archive:
                assert len(open_lines(split)) == sum(n.endswith(".gt.txt") for n in archive.getnames())
        elif any(map(is_image_name, split.iterdir())):
            items = open_pages(split, transcriptions=True)
            assert len(items) == len([*split.glob("*.xml"), *split.glob("*.gt.txt")])
            assert all(item.load_page().width > 500 for item in items)
