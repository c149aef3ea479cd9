"""Scans and parts of them, as the browser and the models are given them."""

from functools import lru_cache
from threading import Lock

import cv2
import numpy as np

from offizin import files
from offizin.page import Box, Image
from offizin.page.turns import turned_image
from offizin.review.folder import Folder
from offizin.scans.images import encode_image, load_image

_LONGEST_SIDE_SHOWN = 6000
_HIT_HEIGHT = 96
_SCANS_REMEMBERED = 3


class Pictures:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._loaded = lru_cache(_SCANS_REMEMBERED)(self._load)
        self._one_at_a_time = Lock()

    def scan(self, name: str, turns: int) -> bytes:
        image = load_image(self._folder.own_scan(name))
        if (factor := _LONGEST_SIDE_SHOWN / max(image.shape)) < 1:
            image = cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
        return encode_image(turned_image(image, turns), ".jpg", 85)

    def pixels(self, name: str, width: int, height: int) -> Image:
        """The scan at the size that its page states."""
        with self._one_at_a_time:  # the hits of one page are asked for together
            return self._loaded(name, width, height, files.file_stamp(self._folder.scan(name).source))

    def part(self, name: str, size: tuple[int, int], box: Box, turns: int) -> bytes:
        part = self.pixels(name, *size)[box.padded(min(box.width, box.height) / 8).slices()]
        part = turned_image(part, turns) if part.size else np.full((1, 1), 255, np.uint8)
        if (factor := _HIT_HEIGHT / part.shape[0]) < 1:
            part = cv2.resize(
                part, (max(round(part.shape[1] * factor), 1), _HIT_HEIGHT), interpolation=cv2.INTER_AREA
            )
        return encode_image(part, ".jpg", 85)

    def _load(self, name: str, width: int, height: int, _stamp: str) -> Image:
        image = self._folder.scan(name).load()
        if image.shape == (height, width):
            return image
        return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
