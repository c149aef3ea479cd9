"""What patches of a scan, taken together, say of its text."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from offizin.orientation.model import Opinions, OrientationModel
from offizin.orientation.patches import cut_patch
from offizin.page import Image

_PATCHES_A_ROUND, _ROUNDS = 8, 8
_USUAL_LINES_A_PAGE = 64
_RIGHT_SIZE = 1.5
"""A patch whose lines are larger or smaller by more than this factor is cut again."""
_LIKELY, _CERTAIN = 0.6, 0.9
_SLIP = 0.01
"""How often a patch is wrong although it is certain."""
_SURE_LEAD = 18.0
"""In nats: what four certain patches give."""


@dataclass(frozen=True)
class Votes:
    patches: Opinions
    """Those that show text."""

    @property
    def likely_turns(self) -> list[int]:
        """All that the patches do not rule out, the likeliest first."""
        evidence = np.log(self.patches.turns + _SLIP).sum(axis=0)
        ranked = np.argsort(-evidence, kind="stable").tolist()
        return [turns for turns in ranked if evidence[turns] > evidence.max() - _SURE_LEAD]

    @property
    def is_negative(self) -> bool:
        return bool((self.patches.negative - 0.5).sum() > 0)

    @property
    def is_sure(self) -> bool:
        return len(self.likely_turns) == 1

    @property
    def skew(self) -> float:
        return float(np.median(self.patches.skew)) if len(self.patches.skew) else 0.0

    @property
    def certain_patches(self) -> NDArray:
        """How many there are for each number of turns."""
        return (self.patches.turns * self.patches.text[:, None] > _CERTAIN).sum(axis=0)


def take_votes(model: OrientationModel, scan: Image, places: NDArray, rounds: int = _ROUNDS) -> Votes:
    """Looks at a few of the places at a time, until the turn is sure."""
    line_height = max(scan.shape) / _USUAL_LINES_A_PAGE
    rows = np.empty(0)
    votes = Votes(Opinions(rows, np.empty((0, 4)), rows, rows, rows))
    for start in range(0, min(len(places), rounds * _PATCHES_A_ROUND), _PATCHES_A_ROUND):
        opinions, heights = _judged(model, scan, places[start : start + _PATCHES_A_ROUND], line_height)
        if (is_text := opinions.text > _LIKELY).any():
            parts = zip(votes.patches, opinions, strict=True)
            votes = Votes(Opinions(*(np.concatenate([old, new[is_text]]) for old, new in parts)))
            line_height = float(np.median(heights[is_text]))
        elif not len(votes.patches.text):  # the type may be far smaller or larger than was supposed
            line_height = max(scan.shape) / _USUAL_LINES_A_PAGE * (1 / 3, 3, 1)[start // _PATCHES_A_ROUND % 3]
        if votes.is_sure:
            break
    return votes


def _judged(model: OrientationModel, scan: Image, places: NDArray, guess: float) -> tuple[Opinions, NDArray]:
    """With the height of the lines at each place."""
    opinions = model.judge([cut_patch(scan, place, guess) for place in places])
    heights = guess * opinions.size
    if len(again := np.flatnonzero(np.abs(np.log(opinions.size)) > np.log(_RIGHT_SIZE))):
        better = model.judge([cut_patch(scan, places[index], heights[index]) for index in again])
        heights[again] *= better.size
        for own, new in zip(opinions, better, strict=True):
            own[again] = new
    return opinions, heights
