"""Bringing transcriptions to one convention, by asking a recogniser which shape is printed.

A model that is taught two spellings of one glyph learns neither.
"""

import regex
from rapidfuzz.distance import Levenshtein

from offizin.ocr_finetune.transcriptions import tidy, unify

# What transcribers write, and the printed shapes that this may stand for.
_STANDS_FOR = {
    "s": ("ſ",), "r": ("ꝛ",), "-": ("⸗", "—"), "=": ("⸗",), "¬": ("⸗",),
    "ä": ("aͤ",), "ö": ("oͤ",), "ü": ("uͤ",), '"': ("„", "“", "”"),
}  # fmt: skip
_SYMBOL = regex.compile(r"\X")


def conform(text: str, reading: str) -> str:
    """The transcription, with the reading's shapes wherever its transcribers did not tell them apart."""
    written, read = _SYMBOL.findall(tidy(text)), _SYMBOL.findall(reading)
    for step in Levenshtein.editops(written, read):
        if step.tag == "replace":
            at, shape = step.src_pos, read[step.dest_pos]
            # Early printers began a word with v, which some transcribers modernise.
            is_initial_v = (written[at], shape) == ("u", "v") and not (at and written[at - 1].isalpha())
            if is_initial_v or shape in _STANDS_FOR.get(written[at], ()):
                written[at] = shape
    return unify("".join(written))
