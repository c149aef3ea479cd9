"""What a network makes of a page's view, whichever library runs it."""

from typing import NamedTuple, Protocol

from offizin.detector.view import Floats
from offizin.page import Image


class Output(NamedTuple):
    """In the view's pixels, the best box first."""

    boxes: Floats
    scores: Floats
    classes: Floats
    """Boxes x classes: probabilities that sum to 1."""
    outlines: list[Floats] | None
    """One for each box, from the networks that draw masks."""
    maps: Floats | None
    """As in `maps.Map`, from the networks that find lines. They may reach beyond the view."""


class Runnable(Protocol):
    @property
    def device(self) -> str: ...

    def run(self, view: Image, precision: str = "auto") -> Output: ...

    def draw(self, view: Image, precision: str = "auto") -> Floats | None:
        """The maps alone."""
