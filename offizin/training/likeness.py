"""Which of a model's old classes a new one starts from."""

from collections.abc import Sequence

from offizin.page import RegionClass


def likes(label: RegionClass, others: Sequence[RegionClass]) -> list[int]:
    """The places of those with its name, or else with its kind and PAGE type, or its kind."""
    likeness = [
        (other.name == label.name, other.kind == label.kind, other.page_type == label.page_type is not None)
        for other in others
    ]
    return [index for index, value in enumerate(likeness) if value == max(likeness)]
