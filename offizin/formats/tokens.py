"""Words as ALTO, hOCR and PDF understand them: whatever stands between two spaces."""

from offizin.formats.coordinates import hull
from offizin.page import Line, Word


def tokens_of(line: Line) -> list[Word]:
    """The line's words, those with no space between them joined. None if they do not spell its text.

    PAGE may mark a comma as a word of its own, and a corrected line may still carry the old words.
    """
    words = iter(word for word in line.words if word.text.strip())
    tokens = []
    for text in line.text.split():
        parts: list[Word] = []
        while len("".join(part.text for part in parts)) < len(text) and (word := next(words, None)):
            parts.append(word)
        if "".join(part.text for part in parts) != text or not all(part.polygon for part in parts):
            return []
        tokens.append(parts[0] if len(parts) == 1 else _joined(parts, text))
    return tokens


def _joined(parts: list[Word], text: str) -> Word:
    confidence = min((part.confidence for part in parts if part.confidence is not None), default=None)
    style = max(parts, key=lambda part: len(part.text)).style
    return Word(hull(part.polygon for part in parts), text, confidence, parts[0].id, style)
