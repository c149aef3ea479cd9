"""Scans and parts of them, as the browser and the models are given them."""

from functools import lru_cache
from threading import Lock

import cv2
import numpy as np

from offizin import files
from offizin.page import Box, Image
from offizin.page.turns import turned_image
from offizin.review.folder import Folder
from offizin.scans.images import encode_image, load_scan
from offizin.scans.pose import Pose

_LONGEST_SIDE_SHOWN = 6000
_HIT_HEIGHT = 96
_SCANS_REMEMBERED = 3


class Pictures:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._loaded = lru_cache(_SCANS_REMEMBERED)(self._load)
        self._poses = lru_cache(_SCANS_REMEMBERED)(self._read_pose)
        self._one_at_a_time = Lock()

    def pose(self, name: str) -> Pose:
        return self._poses(name, files.file_stamp(self._folder.path(name)))

    def scan(self, name: str, turns: int) -> bytes:
        image = self.pose(name).dark_on_light(load_scan(self._folder.own_scan(name)))
        if (factor := _LONGEST_SIDE_SHOWN / max(image.shape)) < 1:
            image = cv2.resize(image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
        return encode_image(turned_image(image, turns), ".jpg", 85)

    def pixels(self, name: str, width: int, height: int) -> Image:
        """The scan as dark print on light, at the size that its page states."""
        with self._one_at_a_time:  # the hits of one page are asked for together
            stamp = files.file_stamp(self._folder.scan(name).source)
            return self._loaded(name, width, height, self.pose(name), stamp)

    def part(self, name: str, size: tuple[int, int], box: Box, turns: int) -> bytes:
        part = self.pixels(name, *size)[box.padded(min(box.width, box.height) / 8).slices()]
        part = turned_image(part, turns) if part.size else np.full((1, 1), 255, np.uint8)
        if (factor := _HIT_HEIGHT / part.shape[0]) < 1:
            part = cv2.resize(
                part, (max(round(part.shape[1] * factor), 1), _HIT_HEIGHT), interpolation=cv2.INTER_AREA
            )
        return encode_image(part, ".jpg", 85)

    def _read_pose(self, name: str, _stamp: str) -> Pose:
        return Pose.of(self._folder.document(name)[0].page())

    def _load(self, name: str, width: int, height: int, pose: Pose, _stamp: str) -> Image:
        image = pose.dark_on_light(self._folder.scan(name).load_for_reading())
        if image.shape == (height, width):
            return image
        return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
