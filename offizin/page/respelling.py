"""Carrying the outlines and styles of a line's words over to another text of that line."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from offizin.page.geometry import Box
from offizin.page.model import Line, TypeStyle, Word


class _Part(NamedTuple):
    """A stretch of an old word, in shares of its length."""

    word: Word
    start: float = 0
    end: float = 1


def styles_of(tokens: Sequence[str], words: Sequence[Word]) -> list[TypeStyle | None]:
    """For each token, the style of the word that gave it most of its letters."""
    return [_style(parts) for parts in _origins(tokens, words)]


def respelt_words(line: Line) -> list[Word]:
    """Words that spell the line's text, made of those that it has. None unless all of these have outlines.

    Joined words share a box, a split one is divided by its letters, and a new one fills the gap.
    """
    if not line.words or not all(word.polygon for word in line.words):
        return []
    tokens, direction = line.text.split(), _Direction.of(line)
    words = [
        _made_of(parts, token, direction)
        for token, parts in zip(tokens, _origins(tokens, line.words), strict=True)
    ]
    room = line.box if line.polygon else Box.hull(word.box for word in line.words)
    _place_new_words(words, room, direction)
    return words


def _origins(tokens: Sequence[str], words: Sequence[Word]) -> Iterator[list[_Part]]:
    """What each token was before. Equal words are paired first, so that no letter strays from them."""
    matcher = SequenceMatcher(None, [word.text for word in words], tokens, autojunk=False)
    for _, old_start, old_end, start, end in matcher.get_opcodes():
        new, old = tokens[start:end], words[old_start:old_end]
        if _has_same_spaces(new, [word.text for word in old]):
            yield from ([_Part(word)] for word in old)
        else:
            yield from _origins_by_letter(new, old)


def _has_same_spaces(new: Sequence[str], old: Sequence[str]) -> bool:
    """A moved space shows in that the texts differ far more word by word than as a whole."""
    as_a_whole = Levenshtein.distance("".join(new), "".join(old))
    return len(new) == len(old) and sum(map(Levenshtein.distance, new, old)) <= 2 * as_a_whole


def _origins_by_letter(tokens: Sequence[str], words: Sequence[Word]) -> list[list[_Part]]:
    old = [(number, place) for number, word in enumerate(words) for place in range(len(word.text))]
    owners = [number for number, token in enumerate(tokens) for _ in token]
    heirs: list[dict[int, int]] = [{} for _ in words]
    for step in Levenshtein.opcodes("".join(word.text for word in words), "".join(tokens)):
        pairs = zip(old[step.src_start : step.src_end], owners[step.dest_start : step.dest_end], strict=False)
        for (number, place), owner in pairs:
            heirs[number].setdefault(owner, place if heirs[number] else 0)
    origins: list[list[_Part]] = [[] for _ in tokens]
    for word, starts in zip(words, heirs, strict=True):
        for owner, (start, end) in zip(starts, pairwise([*starts.values(), len(word.text)]), strict=True):
            origins[owner].append(_Part(word, start / len(word.text), end / len(word.text)))
    return origins


def _style(parts: list[_Part]) -> TypeStyle | None:
    longest = max(parts, key=lambda part: (part.end - part.start) * len(part.word.text), default=None)
    return longest.word.style if longest else None


class _Direction(NamedTuple):
    """How a line runs on a scan that may lie on its side or its head."""

    axis: int
    is_backwards: bool

    @classmethod
    def of(cls, line: Line) -> "_Direction":
        points = line.baseline if len(line.baseline) > 1 else [word.box.centre for word in line.words]
        steps = [last - first for first, last in zip(points[0], points[-1], strict=True)]
        axis = int(abs(steps[1]) > abs(steps[0]))
        return cls(axis, steps[axis] < 0)

    def ends(self, box: Box) -> tuple[float, float]:
        low, high = box[self.axis], box[self.axis + 2]
        return (high, low) if self.is_backwards else (low, high)

    def spanning(self, box: Box, first: float, last: float) -> Box:
        edges = list(box)
        edges[self.axis], edges[self.axis + 2] = sorted((first, last))
        return Box(*edges)

    def cut(self, box: Box, start: float, end: float) -> Box:
        first, last = self.ends(box)
        return self.spanning(box, *(round(first + share * (last - first)) for share in (start, end)))


def _made_of(parts: list[_Part], text: str, direction: _Direction) -> Word:
    if not parts:
        return Word((), text)
    word = parts[0].word
    if parts == [_Part(word)]:
        return word if word.text == text else replace(word, text=text, confidence=None)
    box = Box.hull(direction.cut(part.word.box, part.start, part.end) for part in parts)
    return Word(box.polygon, text, style=_style(parts))


def _place_new_words(words: list[Word], room: Box, direction: _Direction) -> None:
    for is_placed, run in groupby(range(len(words)), key=lambda index: bool(words[index].polygon)):
        if is_placed:
            continue
        indices = list(run)
        before, after = words[: indices[0]], words[indices[-1] + 1 :]
        first = direction.ends(before[-1].box)[1] if before else direction.ends(room)[0]
        last = direction.ends(after[0].box)[0] if after else direction.ends(room)[1]
        gap = direction.spanning(room, first, last)
        letters = [0, *accumulate(len(words[index].text) for index in indices)]
        for index, (start, end) in zip(indices, pairwise(letters), strict=True):
            words[index].polygon = direction.cut(gap, start / letters[-1], end / letters[-1]).polygon
