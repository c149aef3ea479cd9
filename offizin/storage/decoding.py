"""From bytes to text, whichever common encoding a file was saved in."""

import codecs
import re
from pathlib import Path

from offizin.errors import InputError
from offizin.storage.notes import Notes

_BYTE_ORDER_MARKS = (  # UTF-32's mark begins like UTF-16's
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_CODE_PAGES = ("Windows-1252", "Macintosh", "cp850", "Windows-1250", "ISO-8859-2")
_LETTER_WEIGHTS = {
    **dict.fromkeys("čřšžěůýňłńśżźćąęőűČŘŠŽŁŚŻ", 2),
    **dict.fromkeys("éèêëàâáçîïíôóòûùúñãõåæøœÉÈÀÇÅÆØ", 3),
    **dict.fromkeys("äöüßÄÖÜ", 4),
}
_SIGNS = "„“”‚‘«»–—…§°½¼¾£€†·×©\xa0"
_SAMPLE_BYTES = 200_000


def decode(content: bytes, source: Path | str, notes: Notes, declared: str | None = None) -> str:
    """Trust a byte-order mark first, then valid UTF-8, then what the file declares, and guess last."""
    encoding = marked_encoding(content)
    if encoding is None and _decodes(content, "UTF-8"):
        encoding = "UTF-8"
    elif encoding is None and declared and _decodes(content, declared) and "utf" not in declared.lower():
        # What is declared as Latin-1 holds Windows's quotes and dashes more often than control codes.
        is_latin_1 = codecs.lookup(declared).name == "iso8859-1"
        encoding = "Windows-1252" if is_latin_1 and _decodes(content, "Windows-1252") else declared
    elif encoding is None:
        encoding = _guess_code_page(content, source)
        notes.repair(f"not UTF-8, so read as {encoding} (save it as UTF-8 if letters look wrong)")
    text = decode_as(content, encoding, source)
    if "\0" in text:
        raise InputError(f"{source}: this is binary data, not text. Export it as UTF-8 text.")
    return text


def decode_as(content: bytes, encoding: str, source: Path | str) -> str:
    try:
        return content.decode(encoding).replace("\ufeff", "")
    except LookupError as error:
        raise InputError(f"{source}: there is no encoding {encoding!r}. Try utf-8 or cp1252.") from error
    except UnicodeDecodeError as error:
        raise _undecodable(source, content, error.start, f"is not valid {encoding}") from error


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of Latin text in UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2], content[1:2000:2]
    for high_bytes, low_bytes, encoding in ((odd, even, "UTF-16LE"), (even, odd, "UTF-16BE")):
        if high_bytes.count(0) > len(high_bytes) / 2 and low_bytes.count(0) <= len(low_bytes) / 10:
            return encoding
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _guess_code_page(content: bytes, source: Path | str) -> str:
    """Statistical detectors need paragraphs, and a transcription is one line: judge letter by letter."""
    if b"\0" in content:
        raise InputError(f"{source}: this is binary data, not text. Export it as UTF-8 text.")
    lenient = content.decode("UTF-8", "surrogateescape")
    stray = [match.start() for match in re.finditer("[\udc80-\udcff]", lenient)]
    offset = len(lenient[: stray[0]].encode())
    if len(re.findall("[\x80-\ud7ff\ue000-\uffff]", lenient)) >= len(stray) / 2:
        raise _undecodable(source, content, offset, "is not UTF-8 like the rest of the file")
    sample = content[max(offset - 1, 0) : offset + _SAMPLE_BYTES]
    ratings = {name: _rate(sample.decode(name)) for name in _CODE_PAGES if _decodes(content, name)}
    best = max(ratings, key=ratings.__getitem__)
    if ratings[best] < 1.5:
        raise _undecodable(source, content, offset, "is in an encoding that cannot be told for sure")
    return best


def _rate(text: str) -> float:
    """How much the characters beyond ASCII look like those of a European text, from 0 to 4."""
    padded = f"  {text} "
    places = [match.start() for match in re.finditer(r"[^\x00-\x7f]", padded)]
    return sum(_rate_character(padded[place - 2 : place + 2]) for place in places) / len(places)


def _rate_character(context: str) -> int:
    earlier, before, character, after = tuple(context)
    if not any(neighbour.isascii() for neighbour in (earlier, before, after)):
        return 0  # whole words of such characters are another alphabet
    if character in _LETTER_WEIGHTS:
        if character.isupper() and before.islower():
            return 0
        return _LETTER_WEIGHTS[character] if before.isalpha() or after.isalpha() else 2
    if character in "„“‚‘«" and before.isalpha() and after.isalpha():
        return 0
    if character in _SIGNS:
        return 1 if before.isalpha() and after.isalpha() else 3
    return 3 if character in "’\xad" else 0


def _undecodable(source: Path | str, content: bytes, offset: int, cause: str) -> InputError:
    line = content.count(b"\n", 0, offset) + 1
    return InputError(f"{source}: line {line} {cause} (byte 0x{content[offset]:02x}). Save it as UTF-8.")
