"""What the structure model makes of a page."""

from dataclasses import dataclass

from offizin.page import Region


@dataclass(frozen=True)
class Arrangement:
    regions: list[Region]
    """In reading order, with the noise last."""
    order_doubt: float = 0.0
    """The chance that two passages are swapped."""
    border_doubt: float = 0.0
    """The number of wrong borders between regions that the model expects."""
    words_in_noise: int = 0
    """The lines that were set aside although they read well."""
