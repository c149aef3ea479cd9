"""Keeping the worst few of very many, so that a report's size has a bound."""

import heapq
from typing import Generic, TypeVar

Item = TypeVar("Item")


class Worst(Generic[Item]):
    def __init__(self, size: int) -> None:
        self._size = size
        self._heap: list[tuple[float, int, Item]] = []
        self._offers = 0

    def offer(self, badness: float, item: Item) -> None:
        self._offers += 1
        # The running number settles ties in favour of earlier items, which then need not be comparable.
        heapq.heappush(self._heap, (badness, -self._offers, item))
        if len(self._heap) > self._size:
            heapq.heappop(self._heap)

    def worst_first(self) -> list[Item]:
        return [item for _, _, item in sorted(self._heap, reverse=True)]
