"""Finding the words of an entry that a table's cell was taken from, although either may be misspelt."""

from collections.abc import Collection, Sequence

from rapidfuzz.distance import Indel

from offizin.records.words import letters_of, word_spans

_ALIKE = 0.7
_WHOLLY_ALIKE = 0.9


def find_cell(cell: str, words: Sequence[str], taken: Collection[int] = ()) -> list[int]:
    """The indices of its words, which need not follow each other. `words` hold letters only."""
    likeness, run = _best_run(letters_of(cell), words, taken)
    if likeness >= _WHOLLY_ALIKE:
        return run
    parts = [part for start, end in word_spans(cell) if (part := letters_of(cell[start:end]))]
    found: list[int] = []
    rest = parts
    while rest:
        runs = (
            (size, _best_run("".join(rest[:size]), words, {*taken, *found}))
            for size in range(len(rest), 0, -1)
        )
        size, own = next(((size, own) for size, (alike, own) in runs if alike >= 0.85), (1, []))
        found, rest = found + own, rest[size:]
    scattered = Indel.normalized_similarity("".join(parts), "".join(words[index] for index in found))
    if max(likeness, scattered) < _ALIKE:
        return []
    return sorted(found) if scattered > likeness else run


def _best_run(wanted: str, words: Sequence[str], taken: Collection[int]) -> tuple[float, list[int]]:
    best, run = 0.0, range(0)
    for first in (index for index, word in enumerate(words) if word):
        letters = ""
        for last in range(first, len(words)):
            if last in taken or len(letters) > len(wanted) + 2:
                break
            letters += words[last]
            if (likeness := Indel.normalized_similarity(wanted, letters)) > best:
                best, run = likeness, range(first, last + 1)
    return best, list(run)
