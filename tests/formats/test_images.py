import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
import tifffile
from PIL import ExifTags, Image

from offizin.errors import InputError
from offizin.scans.images import image_info, load_image, load_scan, page_frames, save_image

TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_90,
    8: Image.Transpose.ROTATE_270,
}


def difference(first, second):
    assert first.shape == second.shape
    assert first.dtype == np.uint8
    return np.abs(first.astype(int) - second).mean()


@pytest.mark.parametrize(
    ("mode", "suffix", "options"),
    [
        ("RGB", ".png", {}),
        ("P", ".png", {}),
        ("RGB", ".jpg", {"progressive": True}),
        ("CMYK", ".jpg", {}),
        ("CMYK", ".tif", {}),
        ("1", ".tif", {"compression": "group4"}),
        ("RGB", ".tif", {"compression": "jpeg"}),
        ("F", ".tif", {}),
        ("L", ".jp2", {}),
        ("RGB", ".jp2", {}),
    ],
)
def test_every_mode_gives_the_same_grey(tmp_path, scan, mode, suffix, options):
    path = tmp_path / f"scan{suffix}"
    Image.fromarray(scan).convert(mode, dither=Image.Dither.NONE).save(path, **options)
    assert difference(load_image(path), scan) < 1.5


@pytest.mark.parametrize("suffix", [".png", ".tif", ".jp2"])
@pytest.mark.parametrize("white", [4095, 65535])
def test_deep_images_are_scaled_not_clipped(tmp_path, scan, suffix, white):
    Image.fromarray(np.round(scan / 255 * white).astype(np.uint16)).save(tmp_path / f"scan{suffix}")
    assert difference(load_image(tmp_path / f"scan{suffix}"), scan) == 0


def test_a_deep_tiff_with_white_as_zero(tmp_path, scan):
    inverted = Image.fromarray((255 - scan).astype(np.uint16) * 257)
    inverted.save(tmp_path / "scan.tif", tiffinfo={ExifTags.Base.PhotometricInterpretation: 0})
    assert difference(load_image(tmp_path / "scan.tif"), scan) == 0


@pytest.mark.parametrize("mode", ["RGBA", "LA", "P"])
def test_transparent_is_paper(tmp_path, scan, mode):
    ink = Image.new("RGBA", (600, 400))
    ink.putalpha(Image.fromarray(255 - scan))
    (ink.quantize() if mode == "P" else ink.convert(mode)).save(tmp_path / "scan.png")
    assert difference(load_image(tmp_path / "scan.png"), scan) < 1


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
@pytest.mark.parametrize("orientation", TURNS)
def test_exif_rotation_is_applied_once(tmp_path, scan, suffix, orientation):
    path, exif = tmp_path / f"scan{suffix}", Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    Image.fromarray(scan).transpose(TURNS[orientation]).save(path, exif=exif)
    assert difference(load_image(path), scan) < 1
    assert (image_info(path).width, image_info(path).height) == (600, 400)


def test_a_tiff_cut_short_keeps_its_first_pages(tmp_path, scan):
    path, picture = tmp_path / "volume.tif", Image.fromarray(scan)
    picture.save(path, save_all=True, append_images=[picture] * 3, compression="tiff_lzw")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 5 // 8])
    assert page_frames(path) == [0, 1, 2]
    assert difference(load_image(path, 1), scan) == 0
    with pytest.raises(InputError, match="damaged"):
        load_image(path, 2)


def test_a_hundred_megapixels_load_without_a_warning(tmp_path, recwarn):
    Image.new("1", (10_000, 10_000), 1).save(tmp_path / "large.tif", compression="group4")
    assert load_image(tmp_path / "large.tif").shape == (10_000, 10_000)
    assert not recwarn


@pytest.mark.parametrize("side", [13_300, 60_000])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, scan, side):
    save_image(tmp_path / "huge.png", scan)
    content = (tmp_path / "huge.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", side, side) + content[24:29]
    (tmp_path / "huge.png").write_bytes(content[:12] + header + zlib.crc32(header).to_bytes(4) + content[33:])
    with pytest.raises(InputError, match="175 megapixels"):
        load_image(tmp_path / "huge.png")


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".jp2"])
@pytest.mark.parametrize("share", [0, 0.001, 0.5])
def test_a_truncated_image_is_an_error(tmp_path, scan, suffix, share):
    path = tmp_path / f"scan{suffix}"
    save_image(path, scan)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(InputError, match=path.name):
        load_image(path)


@pytest.mark.parametrize(("dpi", "expected"), [(400, 400), (72, None), (None, None)])
def test_only_a_believable_resolution_counts(tmp_path, scan, dpi, expected):
    save_image(tmp_path / "scan.png", scan, dpi=dpi)
    assert image_info(tmp_path / "scan.png").dpi == expected


def test_reading_images_and_labels_imports_nothing_heavy():
    code = "import sys, offizin.formats.datasets, offizin.formats.outputs; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"torch", "matplotlib", "pymupdf", "cv2", "pydantic"} & set(loaded.split())


@pytest.mark.parametrize("bits", [8, 12, 16])
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_colour_in_separate_planes(tmp_path, scan, bits, compression):
    plane = (scan * ((2**bits - 1) / 255)).round().astype(np.uint8 if bits == 8 else np.uint16)
    options = {"photometric": "rgb", "planarconfig": "separate", "compression": compression}
    tifffile.imwrite(tmp_path / "scan.tif", np.stack([plane] * 3), **options)
    assert difference(load_image(tmp_path / "scan.tif"), scan) < (16 if bits == 12 else 1)


@pytest.mark.parametrize("suffix", [".tif", ".jpg", ".png"])
@pytest.mark.parametrize(("dpi", "aspect"), [((200, 100), 2), ((300, 301), 1), ((300, 1), 1)])
def test_the_shape_of_the_pixels_is_the_files(tmp_path, scan, suffix, dpi, aspect):
    Image.fromarray(scan).convert("RGB").save(path := tmp_path / f"scan{suffix}", dpi=dpi)
    loaded = load_scan(path)
    assert (loaded.aspect, loaded.colour_sample.ndim) == (pytest.approx(aspect, abs=0.01), 3)
    assert difference(loaded.grey, load_image(path)) == 0
