"""Writing a `.traineddata` that the stock binary reads, with a dictionary if the user has one."""

import logging
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from offizin import files
from offizin.recognizer.line_model import LineModel
from offizin.recognizer.tesseract_model import to_components
from offizin.recognizer.traineddata import Slot, join_components
from offizin.tools import tesseract

log = logging.getLogger(__name__)

# In Tesseract's lists of punctuation and numbers, a space stands for the word or for the digits.
_BEFORE_WORD = ("", "(", "[", "„", "»", '"')
_AFTER_WORD = ("", *'.,;:!?)]“«"-⸗', ".,", ".;", ".:", ".)", "),", ").", ".),", ".“", ",“")
_NUMBERS = (" ", " .", " ,", " ;", " . ", " , ", " / ", " - ", " — ", "( )", " )")


def build_dictionaries(model: LineModel, words: Sequence[str]) -> dict[int, bytes]:
    """They hold for any model with this alphabet."""
    if not words:
        return {}
    unicharset = to_components(model, integer=True)[Slot.UNICHARSET]
    spellings = sorted({*words, *(word.removesuffix(".") for word in words)})
    lists = {
        Slot.WORDS: spellings,
        Slot.PUNCTUATION: [f"{before} {after}" for before in _BEFORE_WORD for after in _AFTER_WORD],
        Slot.NUMBERS: list(_NUMBERS),
    }
    known = {" ", *model.symbols}
    lists = {
        slot: [row for row in rows if known.issuperset(model.split(row))] for slot, rows in lists.items()
    }
    if unwritable := sorted(set(words).difference(lists[Slot.WORDS])):
        log.warning(
            "%d words have symbols that no training line has and are left out of the dictionary, such as %s",
            len(unwritable),
            unwritable[0],
        )
    return {slot: _word_graph(rows, unicharset) for slot, rows in lists.items() if rows}


def write_traineddata(
    path: Path, model: LineModel, *, integer: bool = True, dictionaries: dict[int, bytes] | None = None
) -> None:
    files.write_bytes(path, join_components(to_components(model, integer=integer) | (dictionaries or {})))


def _word_graph(rows: Sequence[str], unicharset: bytes) -> bytes:
    with TemporaryDirectory(prefix="offizin-") as name:
        listing, alphabet, graph = (Path(name, part) for part in ("words", "unicharset", "dawg"))
        listing.write_text("".join(f"{row}\n" for row in rows), encoding="utf-8")
        alphabet.write_bytes(unicharset)
        tesseract.run_tool("wordlist2dawg", listing, graph, alphabet, seconds=60 + len(rows) / 500)
        return graph.read_bytes()
