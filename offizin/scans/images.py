"""Reading every kind of scan as upright 8-bit grey, and writing images."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from PIL import ExifTags, ImageOps, UnidentifiedImageError
from PIL import Image as Pillow

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.page import Image
from offizin.storage import limits
from offizin.storage.stored_files import Source, StoredFile

_FORMAT_OF_SUFFIX = {
    **dict.fromkeys((".jpg", ".jpeg"), "JPEG"),
    **dict.fromkeys((".tif", ".tiff"), "TIFF"),
    **dict.fromkeys((".jp2", ".j2k", ".jpx", ".jpf"), "JPEG2000"),
    **dict.fromkeys((".pbm", ".pgm", ".ppm", ".pnm"), "PPM"),
    ".png": "PNG",
    ".bmp": "BMP",
    ".gif": "GIF",
    ".webp": "WEBP",
}
IMAGE_SUFFIXES = frozenset(_FORMAT_OF_SUFFIX)
# Pillow would also hand PostScript to Ghostscript, whatever the file is called.
_READABLE_FORMATS = tuple(dict.fromkeys(_FORMAT_OF_SUFFIX.values()))
_DECODER_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, IndexError, struct.error)
_QUARTER_TURNS = {5, 6, 7, 8}
_THUMBNAIL_OR_MASK = 0b101
_WHITE_IS_ZERO = 0
# Programs write 1, 72 or 96 when they do not know the resolution.
_BELIEVABLE_DPI = range(100, 4801)


@dataclass(frozen=True, slots=True)
class ImageInfo:
    width: int
    height: int
    dpi: float | None


def is_image_name(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def load_image(path: Source, frame: int = 0) -> Image:
    """Upright grey pixels, with anything transparent as white paper."""
    with _opened(path, frame) as picture:
        picture.draft("L", None)  # spares a JPEG the decoding of its colour
        photometric = getattr(picture, "tag_v2", {}).get(ExifTags.Base.PhotometricInterpretation)
        picture.load()
        ImageOps.exif_transpose(picture, in_place=True)
        if picture.mode.startswith(("I", "F")):
            grey = _reduce_depth(np.asarray(picture))
            return 255 - grey if photometric == _WHITE_IS_ZERO else grey
        return np.array(_flattened(picture))


def image_info(path: Source, frame: int = 0) -> ImageInfo:
    """The size that `load_image` will give, and the resolution, from the header alone."""
    with _opened(path, frame) as picture:
        width, height = picture.size
        # Pillow turns a TIFF's size itself, and would decode a whole PNG to look for EXIF data.
        if "exif" in picture.info and picture.getexif().get(ExifTags.Base.Orientation) in _QUARTER_TURNS:
            width, height = height, width
        dpi = round(float(np.nan_to_num(float(picture.info.get("dpi", (0,))[0]))))
        return ImageInfo(width, height, dpi if dpi in _BELIEVABLE_DPI else None)


def page_frames(path: Source) -> list[int]:
    """The frames that are pages. Only a TIFF has several, and its thumbnails do not count."""
    with _opened(path) as picture:
        if picture.format != "TIFF":
            return [0]
        frames = []
        for frame in count():
            try:
                picture.seek(frame)
            except EOFError:
                break
            except _DECODER_ERRORS:  # a file cut short: keep the sound pages, and let this one fail alone
                frames.append(frame)
                break
            if not picture.getexif().get(ExifTags.Base.NewSubfileType, 0) & _THUMBNAIL_OR_MASK:
                frames.append(frame)
        return frames or [0]


def encode_image(image: Image, suffix: str, quality: int = 90, dpi: float | None = None) -> bytes:
    """Grey or RGB pixels as the content of a file with that suffix. `quality` is JPEG's."""
    file_format = _FORMAT_OF_SUFFIX.get(suffix.lower())
    if file_format is None:
        raise InputError(f"{suffix!r} is not the suffix of an image format. Use .png, .jpg or .tif.")
    options: dict[str, dict[str, Any]] = {
        "JPEG": {"quality": quality},
        "PNG": {"compress_level": 1, "compress_type": zlib.Z_RLE},
        "TIFF": {"compression": "tiff_lzw"},
    }
    resolution: dict[str, Any] = {"dpi": (dpi, dpi)} if dpi else {}
    buffer = io.BytesIO()
    Pillow.fromarray(image).save(buffer, file_format, **options.get(file_format, {}), **resolution)
    return buffer.getvalue()


def save_image(path: Path, image: Image, quality: int = 90, dpi: float | None = None) -> None:
    """Write grey or RGB pixels in the format that the suffix names."""
    write_bytes(path, encode_image(image, path.suffix, quality, dpi))


@contextmanager
def _opened(path: Source, frame: int = 0) -> Iterator[Pillow.Image]:
    file = StoredFile.of(path)
    with file.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about odd metadata, and about sizes that are within our limit
        try:
            with Pillow.open(stream, formats=_READABLE_FORMATS) as picture:
                if frame:
                    picture.seek(frame)
                limits.check_pixels(file.path, *picture.size)
                yield picture
        except Pillow.DecompressionBombError as error:
            raise limits.too_many_pixels(file.path) from error
        except UnidentifiedImageError as error:
            cause = "not a readable image" if file.head(1) else "the file is empty"
            raise InputError(f"{file}: {cause}. Give PNG, JPEG, TIFF or JPEG 2000.") from error
        except _DECODER_ERRORS as error:
            raise InputError(f"{file}: the image is damaged ({error}). Copy or export it again.") from error


def _flattened(picture: Pillow.Image) -> Pillow.Image:
    if picture.mode == "LAB":
        return picture.getchannel("L")
    if not picture.has_transparency_data:
        return picture.convert("L")
    coloured = picture.convert("RGBA")
    paper = Pillow.new("L", picture.size, 255)
    paper.paste(coloured.convert("L"), mask=coloured.getchannel("A"))
    return paper


def _reduce_depth(values: np.ndarray) -> Image:
    """Scanners store 10, 12 or 14 bits in 16, so white is the least full scale that holds every value."""
    if values.dtype.kind == "f":
        values = np.nan_to_num(values)
    brightest = float(values.max())
    white = next((2**bits - 1 for bits in (1, 8, 10, 12, 14, 16) if brightest < 2**bits), brightest)
    scaled = values.astype(np.float32)
    scaled *= 255 / white
    scaled += 0.5
    return scaled.clip(0, 255, out=scaled).astype(np.uint8)
