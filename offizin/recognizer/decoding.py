"""From probabilities to a reading: a row of places, each with the symbols that may stand there."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

NOTHING = ""
SURE_WORD = 0.97
_FAINTEST = 0.02
_LEAST_CHOICE = 0.001


class Place(NamedTuple):
    symbol: str
    """The one chosen; NOTHING where the network only half saw something."""
    choices: dict[str, float]
    x: float
    """Roughly where, in the pixels of the line's image."""
    styles: Sequence[float] = ()
    """A logit for each TypeStyle, from a network that knows them."""

    @classmethod
    def likeliest(cls, choices: dict[str, float], x: float, styles: Sequence[float] = ()) -> "Place":
        # Something that is either - or ⸗ is still something, even if NOTHING beats each of the two.
        candidates = filter(None, choices) if choices[NOTHING] < 0.5 else ()
        return cls(max(candidates, key=choices.__getitem__, default=NOTHING), choices, x, styles)

    def without(self, *symbols: str) -> "Place":
        choices = {other: chance for other, chance in self.choices.items() if other not in symbols}
        # Where nothing else is left, the doubt must show in the word's confidence.
        return self.likeliest(choices | {NOTHING: max(choices[NOTHING], _LEAST_CHOICE)}, self.x, self.styles)

    @property
    def confidence(self) -> float:
        return self.choices[self.symbol]


Reading = list[Place]


def text_of(reading: Reading) -> str:
    return " ".join("".join(place.symbol for place in reading).split())


def variants(word: Reading, within: float, count: int) -> list[tuple[float, tuple[str, ...]]]:
    """Spellings over 1 / `within` as likely as the chosen one, each after that ratio, the likeliest first."""
    found: list[tuple[float, tuple[str, ...]]] = [(1.0, ())]
    for place in word:
        ratios = [
            (chance / place.confidence, symbol) for symbol, chance in place.choices.items() if symbol != " "
        ]
        longer = [
            (so_far * ratio, (*start, symbol))
            for ratio, symbol in ratios
            for so_far, start in found
            if so_far * ratio * within > 1
        ]
        found = heapq.nlargest(count, longer) if len(longer) > count else longer
    return sorted(found, reverse=True)


def decode(
    probabilities: NDArray[np.float32],
    symbols: Sequence[str],
    xs: NDArray[np.float64],
    styles: NDArray[np.float32] | None = None,
) -> Reading:
    """`probabilities` is frames x outputs, the blank last; `xs` is the position of each frame.

    Unlike the best path, this finds a symbol whose probability is spread over several frames.
    """
    presence = 1 - probabilities[:, -1]
    frames = np.flatnonzero(presence > _FAINTEST)
    if not len(frames):
        return []
    seen, presence = probabilities[frames, :-1], presence[frames]
    starts = _place_starts(frames.tolist(), seen.argmax(axis=1).tolist(), (presence > 0.5).tolist())
    absent = np.multiply.reduceat(1 - presence, starts)
    weights = np.add.reduceat(seen, starts)
    weights *= ((1 - absent) / weights.sum(axis=1))[:, None]
    choices: list[dict[str, float]] = [{NOTHING: share} for share in absent.tolist()]
    places, codes = np.nonzero(weights > _LEAST_CHOICE)
    for place, code, weight in zip(
        places.tolist(), codes.tolist(), weights[places, codes].tolist(), strict=True
    ):
        choices[place][symbols[code]] = min(weight, 1.0)
    # The styles were learnt at the frames where a symbol is clear.
    looks = (probabilities[:, :0] if styles is None else styles)[frames] * presence[:, None]
    looks = np.add.reduceat(looks, starts) / np.add.reduceat(presence, starts)[:, None]
    return list(map(Place.likeliest, choices, xs[frames[starts]].tolist(), looks.tolist()))


def written_places(
    chances: NDArray[np.float32], symbols: Sequence[str], xs: NDArray[np.float64], styles: NDArray[np.float32]
) -> Reading:
    """For a network that writes symbol after symbol. Each array has one row a symbol."""
    spelt = [*symbols, NOTHING]
    reading = []
    for row, x, looks in zip(chances, xs.tolist(), styles.tolist(), strict=True):
        choices = {spelt[code]: float(row[code]) for code in np.flatnonzero(row > _LEAST_CHOICE)}
        reading.append(Place(spelt[row.argmax()], {NOTHING: 0.0} | choices, x, looks))
    return reading


def _place_starts(frames: list[int], codes: list[int], clear: list[bool]) -> list[int]:
    """A place ends at a gap, at another symbol, and where a symbol fades and returns, as in `ll`."""
    starts, was_clear = [0], clear[0]
    for index in range(1, len(frames)):
        returns = was_clear and clear[index] and not clear[index - 1]
        if returns or frames[index] > frames[index - 1] + 1 or codes[index] != codes[index - 1]:
            starts.append(index)
            was_clear = False
        was_clear = was_clear or clear[index]
    return starts
