"""A scan as a PDF stores it: in the file's own bytes where PDF can take them, and else in no more."""

import io
import struct
from dataclasses import dataclass

from PIL import ExifTags
from PIL import Image as Pillow

from offizin.page import Image
from offizin.scans.images import Encoding, encode_image, encoding_of, is_black_and_white
from offizin.scans.inputs import Scan

_COLOUR_SPACES = {"L": "/DeviceGray", "RGB": "/DeviceRGB", "CMYK": "/DeviceCMYK"}
_JPEG_QUALITIES = (85, 75, 60, 45, 30)
_LARGEST_FILE = 2**32
_GREY, _RGB, _PALETTE = 0, 2, 3  # PNG's colour types


@dataclass(frozen=True)
class PdfImage:
    size: tuple[int, int]
    data: bytes
    entries: dict[str, str]
    """Of its dictionary, in PDF's syntax."""
    orientation: int = 1


def pack_scan(scan: Scan, grey: Image) -> PdfImage:
    """`grey` is the scan as it is loaded."""
    encoding = encoding_of(scan.file, scan.frame)
    original = _as_it_is(scan, encoding)
    if is_black_and_white(grey):
        return min(filter(None, [original, _fax(grey), _bits(grey)]), key=lambda image: len(image.data))
    if original:
        return original
    pixels = scan.load(colour=True)
    for quality in _JPEG_QUALITIES:
        if len((lossy := _jpeg(pixels, quality)).data) <= encoding.length:
            return lossy
    return min(
        filter(None, [lossy, _png(_as_png(Pillow.fromarray(pixels)))]), key=lambda image: len(image.data)
    )


def pack_pixels(image: Image) -> PdfImage:
    return _fax(image) if is_black_and_white(image) else _jpeg(image, _JPEG_QUALITIES[0])


def _as_it_is(scan: Scan, encoding: Encoding) -> PdfImage | None:
    if encoding.format == "PNG" and encoding.orientation == 1:
        return _png(scan.file.read(_LARGEST_FILE))
    if encoding.format not in ("JPEG", "JPEG2000") or encoding.mode not in _COLOUR_SPACES:
        return None
    entries = _entries(
        "/DCTDecode" if encoding.format == "JPEG" else "/JPXDecode", _COLOUR_SPACES[encoding.mode]
    )
    if encoding.is_inverted:
        entries["Decode"] = "[1 0 1 0 1 0 1 0]"
    return PdfImage(encoding.size, scan.file.read(_LARGEST_FILE), entries, encoding.orientation)


def _png(content: bytes) -> PdfImage | None:
    """PDF's Flate filter undoes PNG's predictors, so the compressed data can stay as it is."""
    chunks: dict[bytes, list[bytes]] = {}
    position = 8
    while position + 8 <= len(content) and b"IEND" not in chunks:
        length, name = struct.unpack_from(">I4s", content, position)
        chunks.setdefault(name, []).append(content[position + 8 : position + 8 + length])
        position += length + 12
    width, height, bits, colour, _, _, is_interlaced = struct.unpack_from(">IIBBBBB", chunks[b"IHDR"][0])
    if is_interlaced or bits > 8 or colour not in (_GREY, _RGB, _PALETTE) or b"tRNS" in chunks:
        return None
    space = _COLOUR_SPACES["RGB" if colour == _RGB else "L"]
    if colour == _PALETTE:
        palette = b"".join(chunks.get(b"PLTE", []))
        space = f"[/Indexed/DeviceRGB {len(palette) // 3 - 1}<{palette.hex()}>]"
    layout = f"<</Predictor 15/Colors {3 if colour == _RGB else 1}/BitsPerComponent {bits}/Columns {width}>>"
    entries = _entries("/FlateDecode", space, bits) | {"DecodeParms": layout}
    return PdfImage((width, height), b"".join(chunks[b"IDAT"]), entries)


def _bits(image: Image) -> PdfImage | None:
    """Smaller than the fax code for dithered pictures."""
    return _png(_as_png(Pillow.fromarray(image > 0)))


def _as_png(picture: Pillow.Image) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "PNG")
    return buffer.getvalue()


def _fax(image: Image) -> PdfImage:
    """Group 4, from a TIFF of one strip. The code is made for paper that is 0."""
    buffer, (height, width) = io.BytesIO(), image.shape
    Pillow.fromarray(image == 0).save(buffer, "TIFF", compression="group4", strip_size=2**31 - 1)
    tags = Pillow.Exif()
    tags.load(buffer.getvalue())
    start, length = tags[ExifTags.Base.StripOffsets], tags[ExifTags.Base.StripByteCounts]
    entries = _entries("/CCITTFaxDecode", _COLOUR_SPACES["L"], 1)
    entries["DecodeParms"] = f"<</K -1/Columns {width}/Rows {height}>>"
    return PdfImage((width, height), buffer.getvalue()[start : start + length], entries)


def _jpeg(image: Image, quality: int) -> PdfImage:
    entries = _entries("/DCTDecode", _COLOUR_SPACES["L" if image.ndim == 2 else "RGB"])
    return PdfImage((image.shape[1], image.shape[0]), encode_image(image, ".jpg", quality), entries)


def _entries(decoder: str, space: str, bits: int = 8) -> dict[str, str]:
    return {"Filter": decoder, "ColorSpace": space, "BitsPerComponent": str(bits)}
