"""A page to learn from: what the model would see of it, and what the labels say of each line."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from offizin.page import RegionClass
from offizin.structure.scene import Array, Lines, Scene

UNKNOWN = -1
WHOLE_PAGE = 0
"""The sequence of the lines whose regions have a place in the reading order."""


class Truth(NamedTuple):
    """One number a line in each array, or UNKNOWN."""

    noise: Array
    line: Array
    """Fragments of one line share it. It rises with the order, within a sequence."""
    sequence: Array
    """The lines of one sequence have a known order."""
    region: Array
    label: Array
    """A place in `Example.labels`."""

    @classmethod
    def of_noise(cls, count: int) -> Self:
        return cls(np.ones(count, int), *np.full((4, count), UNKNOWN))

    def at(self, rows: Array) -> Self:
        return type(self)(*(values[rows] for values in self))

    def followed_by(self, other: Self) -> Self:
        return type(self)(*map(np.concatenate, zip(self, other, strict=True)))


class Label(NamedTuple):
    meaning: RegionClass
    is_vague: bool
    """Whether it stands for any class of its kind."""


@dataclass(frozen=True)
class Example:
    scene: Scene
    truth: Truth
    labels: Sequence[Label]
    is_coarse: bool
    """Whether the regions are no example of how to draw and class them."""
    is_exact: bool
    """Whether the lines are the labels' own, and have yet to be disturbed as a detector would."""

    def with_rows(self, rows: Array) -> Self:
        """Only these lines, in this order. Spaces are lost."""
        scene = replace(self.scene, lines=self.scene.lines[rows], spaces=self.scene.spaces[:0])
        return replace(self, scene=scene, truth=self.truth.at(rows))


def parts_of_text(whole: Lines, parts: Lines) -> Array:
    """The text that each part of a line would have, were all letters equally wide."""
    starts, ends = (((edge - whole.left) / whole.width).tolist() for edge in (parts.left, parts.right))
    shares = zip(whole.text, starts, ends, strict=True)
    return np.array(
        [text[round(a * len(text)) : round(b * len(text))].strip() for text, a, b in shares], object
    )
