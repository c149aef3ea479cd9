"""Reading every kind of scan as upright 8-bit grey, and writing images."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
from PIL import ExifTags, ImageOps, TiffImagePlugin, UnidentifiedImageError
from PIL import Image as Pillow

from offizin.errors import InputError
from offizin.files import write_bytes
from offizin.page import Image
from offizin.scans.loaded_scan import SAMPLE_SIDE, LoadedScan
from offizin.scans.pose import ASPECTS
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
_PIXELS_AT_ONCE = 2**18
_WHITE_IS_ZERO, _PLANAR = 0, 2
_TOP_OF_14_BITS = 64
"""Of deep colour, Pillow keeps the upper 8 bits."""
_SQUARE_ENOUGH = 0.1
# Programs write 1, 72 or 96 when they do not know the resolution.
_BELIEVABLE_DPI = range(100, 4801)


@dataclass(frozen=True, slots=True)
class ImageInfo:
    width: int
    height: int
    dpi: float | None


def is_image_name(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def load_image(path: Source, frame: int = 0, colour: bool = False) -> Image:
    """Upright grey pixels, with anything transparent as white paper. With `colour`, RGB if it has any."""
    with _decoded(path, frame, None if colour else "L") as picture:
        if colour and _has_colour(picture):
            return without_idle_colour(np.array(_flattened(picture, "RGB")))
        return grey_pixels(picture)


def load_scan(path: Source, frame: int = 0) -> LoadedScan:
    with _opened(path, frame) as header:
        aspect, is_colour_jpeg = _aspect(header), header.format in ("JPEG", "MPO") and header.mode == "RGB"
    with _decoded(path, frame, "L") as picture:
        grey, sample = grey_pixels(picture), _colour_sample(picture)
    if is_colour_jpeg:
        with _decoded(path, frame, "RGB", SAMPLE_SIDE) as picture:
            sample = _colour_sample(picture)
    return LoadedScan(grey, aspect, sample, partial(load_image, path, frame, colour=True))


def grey_pixels(picture: Pillow.Image) -> Image:
    if picture.mode.startswith(("I", "F")):
        return _reduce_depth(np.asarray(picture))
    # In bands, because each of the several copies on the way would be as large as the scan.
    grey, rows = np.empty(picture.size[::-1], np.uint8), _PIXELS_AT_ONCE // max(picture.width, 1) + 1
    for top in range(0, picture.height, rows):
        band = picture.crop((0, top, picture.width, min(top + rows, picture.height)))
        grey[top : top + rows] = _flattened(band, "L")
    return grey


def without_idle_colour(image: Image) -> Image:
    is_grey = image.ndim == 3 and (image == image[..., :1]).all()
    return np.ascontiguousarray(image[..., 0]) if is_grey else image


def is_black_and_white(image: Image) -> bool:
    return image.ndim == 2 and not ((image > 0) & (image < 255)).any()


@dataclass(frozen=True, slots=True)
class Encoding:
    """How a file stores an image, in Pillow's terms."""

    format: str
    mode: str
    size: tuple[int, int]
    """Before it is turned upright."""
    orientation: int
    """EXIF's, from 1 to 8."""
    is_inverted: bool
    """As Adobe's programs store CMYK."""
    length: int
    """In bytes; for a TIFF, of this page alone."""


def encoding_of(file: StoredFile, frame: int = 0) -> Encoding:
    with _opened(file, frame) as picture, file.open() as stream:
        stated = picture.getexif().get(ExifTags.Base.Orientation)
        tags = getattr(picture, "tag_v2", {})
        pieces = tags.get(ExifTags.Base.StripByteCounts) or tags.get(ExifTags.Base.TileByteCounts)
        return Encoding(
            "JPEG" if picture.format == "MPO" else str(picture.format),
            picture.mode,
            picture.size,
            int(stated or 1) if stated in range(1, 9) else 1,
            picture.mode == "CMYK" and "adobe" in picture.info,
            sum(pieces) if pieces else stream.seek(0, io.SEEK_END),
        )


def image_info(path: Source, frame: int = 0) -> ImageInfo:
    """The size that `load_image` will give, and the resolution, from the header alone."""
    with _opened(path, frame) as picture:
        width, height = picture.size
        # Pillow turns a TIFF's size itself, and would decode a whole PNG to look for EXIF data.
        if "exif" in picture.info and picture.getexif().get(ExifTags.Base.Orientation) in _QUARTER_TURNS:
            width, height = height, width
        dpi = round(float(np.nan_to_num(float(picture.info.get("dpi", (0,))[0]))))
        return ImageInfo(width, height, dpi if dpi in _BELIEVABLE_DPI else None)


def check_size(path: Source, frame: int = 0) -> None:
    """Refuse a huge image by its header, before any model is loaded. Other faults show when it is read."""
    try:
        image_info(path, frame)
    except limits.TooManyPixelsError:
        raise
    except InputError:
        return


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
        except MemoryError as error:
            raise InputError(f"{file}: the image is damaged, or memory is short. Check both.") from error
        except UnidentifiedImageError as error:
            cause = "not a readable image" if file.head(1) else "the file is empty"
            raise InputError(f"{file}: {cause}. Give PNG, JPEG, TIFF or JPEG 2000.") from error
        except _DECODER_ERRORS as error:
            raise InputError(f"{file}: the image is damaged ({error}). Copy or export it again.") from error


@contextmanager
def _decoded(path: Source, frame: int, mode: str | None, side: int | None = None) -> Iterator[Pillow.Image]:
    """A JPEG is spared the decoding of more than `mode`, and of more than about `side` pixels a side."""
    with ExitStack() as stack:
        picture = stack.enter_context(_opened(path, frame))
        tags = dict(getattr(picture, "tag_v2", {}))
        is_deep = np.max(tags.get(ExifTags.Base.BitsPerSample, 8)) > 8
        is_planar = tags.get(ExifTags.Base.PlanarConfiguration) == _PLANAR and len(picture.getbands()) > 1
        if is_planar and (is_deep or picture.mode == "LA"):
            with _with_libtiff():  # Pillow's own decoder takes every plane for 8 bits of colour
                picture = stack.enter_context(_opened(path, frame))
        if mode:
            share = min(0.75 * side / max(picture.size), 1) if side else 1
            picture.draft(mode, (ceil(picture.width * share), ceil(picture.height * share)))
        picture.load()
        ImageOps.exif_transpose(picture, in_place=True)
        if picture.mode.startswith(("I", "F")):
            is_inverted = tags.get(ExifTags.Base.PhotometricInterpretation) == _WHITE_IS_ZERO
            yield Pillow.fromarray(255 - grey_pixels(picture)) if is_inverted else picture
        elif is_planar and picture.mode == "LA":  # Pillow loses the second plane
            yield picture.getchannel("L")
        elif is_deep and picture.mode == "RGB" and np.max(picture.getextrema()) < _TOP_OF_14_BITS:
            yield Pillow.fromarray(_reduce_depth(np.asarray(picture, np.uint16) << 8))
        else:
            yield picture


@contextmanager
def _with_libtiff() -> Iterator[None]:
    before, TiffImagePlugin.READ_LIBTIFF = TiffImagePlugin.READ_LIBTIFF, True
    try:
        yield
    finally:
        TiffImagePlugin.READ_LIBTIFF = before


def _aspect(picture: Pillow.Image) -> float:
    stated = (picture.info.get(key) for key in ("dpi", "resolution", "jfif_density", "aspect"))
    across, down = map(float, next(filter(None, stated), (1, 1)))
    aspect = across / down if across > 0 and down > 0 else 1.0
    if not ASPECTS[0] <= aspect <= ASPECTS[1] or abs(aspect - 1) < _SQUARE_ENOUGH:
        return 1.0
    return 1 / aspect if picture.getexif().get(ExifTags.Base.Orientation) in _QUARTER_TURNS else aspect


def _has_colour(picture: Pillow.Image) -> bool:
    return not picture.mode.startswith(("I", "F", "1", "L"))


def _colour_sample(picture: Pillow.Image) -> Image | None:
    if not _has_colour(picture):
        return None
    share = min(SAMPLE_SIDE / max(picture.size), 1)
    size = ceil(picture.width * share), ceil(picture.height * share)
    return np.asarray(_flattened(picture.resize(size, Pillow.Resampling.NEAREST), "RGB"))


def _flattened(picture: Pillow.Image, mode: str) -> Pillow.Image:
    if picture.mode == "LAB":
        return picture.getchannel("L")
    if not picture.has_transparency_data:
        return picture.convert(mode)
    coloured = picture.convert("RGBA")
    paper = Pillow.new(mode, picture.size, "white")
    paper.paste(coloured.convert(mode), mask=coloured.getchannel("A"))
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
