"""Reading a scan as it comes: turned, skewed, negative, squeezed, in colours, or of two facing pages."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from offizin.detector.view import measure_lines, resized
from offizin.formats.volume_file import SIDES
from offizin.orientation.model import shipped_model
from offizin.orientation.patches import busy_places
from offizin.orientation.votes import Votes, take_votes
from offizin.page import Image, Kind, Page, Region, RegionClass
from offizin.page.model import UNREADABLE
from offizin.pipeline import spreads
from offizin.pipeline.legibility import (
    expected_letters,
    legible_letters,
    legible_share,
    sure_and_unsure_letters,
)
from offizin.pipeline.page_reader import PageReader
from offizin.pipeline.reading_jobs import Steps
from offizin.pipeline.remarks import SPREAD, UNREAD_PRINT
from offizin.pipeline.turned_blocks import unread_print, with_turned_blocks
from offizin.scans.inks import has_coloured_ink
from offizin.scans.loaded_scan import LoadedScan
from offizin.scans.pose import SLIGHT_SKEW, Ink, Pose

_FEWEST_PATCHES = 3
_MEASURING_SIDE = 1024
_WELL_READ = 0.8
"""The share of the letters that are legible."""
_MUCH_TEXT = 40
_FAVOUR, _HEAD_START = 1.5, 8
"""A rival must give so many times the letters, and so many more."""
_SHARE_OF_UPRIGHT = 0.25
"""With so much of its text upright as it is, a scan is not turned for the rest."""


class _Attempt(NamedTuple):
    pose: Pose
    image: Image
    page: Page

    @property
    def has_much_text(self) -> bool:
        return len(self.page.text) > _MUCH_TEXT

    @property
    def is_of_poor_figures(self) -> bool:
        figures, letters = (sum(map(kind, self.page.text)) for kind in (str.isdigit, str.isalpha))
        return self.has_much_text and 2 * figures > letters and legible_share(self.page.lines()) < _WELL_READ


class ScanReader:
    def __init__(self, reader: PageReader, steps: Steps) -> None:
        self._reader, self._steps, self._model = reader, steps, shipped_model()

    def read(self, scan: LoadedScan, split: bool = False) -> list[Page]:
        """One page in the scan's coordinates or, with `split`, the two pages of a spread."""
        pose, upright = self._completed(scan, self._read_best(scan, self._likely_poses(scan)))
        if pose.turns and _share_upright_in_scan(upright, pose) >= _SHARE_OF_UPRIGHT:
            pose, upright = self._completed(scan, self._attempt(scan, replace(pose, degrees=pose.skew)))
        return self._finished(scan, pose, upright, split)

    def read_again(self, scan: LoadedScan, old: Page) -> Page:
        """The turn that the page states holds, since a person may have given it."""
        stated = Pose.of(old)
        if old.orientation is None and stated.is_whole:
            return self.read(scan)[0]
        pose = replace(self._likely_poses(scan)[0], degrees=stated.degrees, border=stated.border)
        (page,) = self._finished(scan, *self._read_straightened(scan, pose), split=False)
        if not stated.is_whole and SPREAD in old.metadata:
            page.metadata[SPREAD] = old.metadata[SPREAD]
        return page

    def _likely_poses(self, scan: LoadedScan) -> list[Pose]:
        """All that the orientation model does not rule out, the likeliest first."""
        steps = self._steps
        pose = Pose(aspect=scan.aspect if steps.stretch else 1)
        votes = self._votes(pose.moved_image(scan.grey))
        pose, sample = replace(pose, is_negative=steps.invert and votes.is_negative), scan.colour_sample
        if steps.colour and sample is not None and has_coloured_ink(~sample if pose.is_negative else sample):
            pose = replace(pose, ink=Ink.COLOURED)
        turns = votes.likely_turns if steps.turn and len(votes.patches.text) else [0]
        skew = self._skew(scan, replace(pose, degrees=90 * turns[0]), votes)
        return [replace(pose, degrees=90 * own).with_skew(skew) for own in turns]

    def _read_best(self, scan: LoadedScan, likely: Sequence[Pose]) -> _Attempt:
        """The reading has the last word. Unless the model is sure, a scan rather stays as it is."""
        attempts: list[_Attempt] = []
        for pose in dict.fromkeys([*likely, Pose(ink=likely[0].ink)]):
            attempts.append(attempt := self._attempt(scan, pose))
            if attempt.has_much_text and legible_share(attempt.page.lines()) > _WELL_READ:
                return attempt
        first = attempts[0]
        opposite = replace(first.pose, degrees=(first.pose.turns + 2) % 4 * 90 + first.pose.skew)
        # The model can be sure and wrong of figures, which look much the same upside down.
        if self._steps.turn and first.is_of_poor_figures and opposite not in (own.pose for own in attempts):
            attempts.insert(1, self._attempt(scan, opposite))
        return max(
            reversed(attempts),
            key=lambda own: _merit(own.page, own is first if len(likely) == 1 else not own.pose.turns),
        )

    def _attempt(self, scan: LoadedScan, pose: Pose) -> _Attempt:
        return _Attempt(pose, image := pose.upright_image(scan), self._reader.read(image))

    def _completed(self, scan: LoadedScan, best: _Attempt) -> tuple[Pose, Page]:
        if best.pose.ink is Ink.COLOURED:
            sure, unsure = sure_and_unsure_letters(best.page)
            if unsure > _HEAD_START:
                cleaned = self._attempt(scan, replace(best.pose, ink=Ink.STAMPED))
                best = cleaned if sure_and_unsure_letters(cleaned.page)[0] > sure + _HEAD_START else best
        return best.pose, self._with_the_rest(best.image, best.page)

    def _read_straightened(self, scan: LoadedScan, pose: Pose) -> tuple[Pose, Page]:
        pose = pose.with_skew(self._skew(scan, pose, self._votes(pose.moved_image(scan.grey))))
        return self._completed(scan, self._attempt(scan, pose))

    def _with_the_rest(self, image: Image, page: Page) -> Page:
        """Print of which the reading has made nothing may run another way."""
        certain = unread_print(self._model, image, page).certain_patches
        turns = 1 + int(certain[1:].argmax())
        if certain[turns] >= _FEWEST_PATCHES and self._steps.turn:
            page = with_turned_blocks(self._reader.read, image, page, turns)
        # A few unsure signs, where the orientation model sees no print either, are dust.
        is_scant = len(page.text) < _MUCH_TEXT and UNREADABLE not in page.text and any(page.words())
        if is_scant and not certain.any() and not sure_and_unsure_letters(page)[0]:
            page.regions = [_as_noise(region) if region.text else region for region in page.regions]
        if not page.text:
            page.metadata.pop("doubts", None)
            page.add_doubts(*([UNREAD_PRINT] if certain.sum() >= _FEWEST_PATCHES else []))
        return page

    def _finished(self, scan: LoadedScan, pose: Pose, upright: Page, split: bool) -> list[Page]:
        size = scan.grey.shape[1], scan.grey.shape[0]
        fold = spreads.find_fold(upright) if self._steps.spreads and pose.is_whole else None
        if fold is None:
            return [pose.page_on_scan(upright, *size)]
        poses, halves = spreads.half_poses(pose, fold, upright, *size), spreads.parted(upright, fold)
        if halves is None:
            readings = [self._read_straightened(scan, half) for half in poses]
            pages = [own.page_on_scan(page, *size) for own, page in readings]
        else:
            pages = [pose.page_on_scan(half, *size) for half in halves]
            for own, page in zip(poses, pages, strict=True):
                own.record(page)
        if split:
            return [
                replace(page, metadata=page.metadata | {SPREAD: side})
                for side, page in zip(SIDES, pages, strict=True)
            ]
        whole = pose.page_on_scan(upright, *size) if halves else spreads.joined(pages)
        pose.record(whole)
        whole.metadata[SPREAD] = "both" if all(page.text for page in pages) else "one side"
        return [whole]

    def _skew(self, scan: LoadedScan, pose: Pose, votes: Votes) -> float:
        """The model is a degree out, and more among italics. The lines' course then gives the rest."""
        if not self._steps.deskew or abs(rough := pose.skew + votes.skew) < SLIGHT_SKEW / 2:
            return 0.0
        small = resized(scan.grey, min(_MEASURING_SIDE / max(scan.grey.shape), 1))
        for guess in (rough, rough + SLIGHT_SKEW):  # italics may have led it beyond the measure's reach
            slope, _ = measure_lines(replace(pose, degrees=90 * pose.turns + guess).moved_image(small))
            if slope:
                return round(guess - math.degrees(slope), 1)
        return round(rough, 1)

    def _votes(self, image: Image) -> Votes:
        return take_votes(self._model, image, busy_places(image))


def _as_noise(region: Region) -> Region:
    return Region(region.polygon, RegionClass("noise", Kind.NOISE))


def _merit(page: Page, is_favoured: bool) -> float:
    letters = expected_letters(page)
    return _FAVOUR * letters + _HEAD_START if is_favoured else letters


def _share_upright_in_scan(page: Page, pose: Pose) -> float:
    blocks = (r for r in page.all_regions() if Pose(pose.degrees + (r.orientation or 0)).turns == 0)
    return legible_letters(line for block in blocks for line in block.lines) / max(
        legible_letters(page.lines()), 1
    )
