"""The order of things: stamps, ink, paper, binding, geometry, targets, scanner."""

from dataclasses import replace

import cv2
import numpy as np

from offizin.generator.ageing.binding import Surroundings, lay_on_bed, shade_gutter
from offizin.generator.ageing.geometry import Distortion, distort, waver_line
from offizin.generator.ageing.ink import print_ink
from offizin.generator.ageing.paper import lay_on_paper
from offizin.generator.ageing.presets import Condition, draw_condition
from offizin.generator.ageing.scanner import capture, scratch_film
from offizin.generator.ageing.stamps import stamped
from offizin.generator.ageing.targets import with_targets
from offizin.generator.ageing.textures import resized
from offizin.page import Image, Page

_BODY_LINE_HEIGHT = 40
"""Pixels from ascender to descender in body text at 300 dpi: the type size that counts as 1."""
_LINE_IMAGE_HEIGHT = 52
"""The same for a line image, which has some paper above and below."""


def age_page(
    image: Image,
    page: Page,
    rng: np.random.Generator,
    preset: str = "mixed",
    dpi: int = 300,
    reverse: Image | None = None,
) -> tuple[Image, Page]:
    """An aged copy of a clean page, and its labels. Both grow where the scan shows more than the sheet.

    `reverse` is a clean page that shows through and faces this one. Without it, the page itself does.
    """
    return apply_condition(image, page, rng, draw_condition(rng, preset), dpi, reverse)


def age_line(image: Image, rng: np.random.Generator, preset: str = "mixed") -> Image:
    """An aged copy of a clean line image, a few pixels larger."""
    condition = draw_condition(rng, preset)
    unit = float(np.clip(image.shape[0] / _LINE_IMAGE_HEIGHT, 0.4, 3))
    clean = waver_line(image, rng, condition, unit)
    ink = print_ink(clean, rng, condition, unit)
    return capture(lay_on_paper(ink, clean, rng, condition, unit), rng, condition, unit)


def apply_condition(
    image: Image,
    page: Page,
    rng: np.random.Generator,
    condition: Condition,
    dpi: int = 300,
    reverse: Image | None = None,
) -> tuple[Image, Page]:
    unit = _type_size(page, dpi)
    reverse = image if reverse is None else resized(reverse, image.shape)
    clean, printed = image, page
    for _ in range(condition.stamps):
        image, stamp = stamped(image, printed, rng, unit)
        page = replace(page, regions=[*page.regions, stamp])
    # The binding is drawn for a right-hand page. A left-hand page is mirrored meanwhile.
    left_hand = rng.random() < 0.5
    if left_hand:
        image, reverse = cv2.flip(image, 1), cv2.flip(reverse, 1)
    around = Surroundings.draw(rng, condition, reverse)
    if around.facing:
        facing = reverse[:, -around.facing :]
        image, reverse = np.hstack((facing, image)), np.hstack((reverse, np.full_like(facing, 255)))

    sheet = lay_on_paper(print_ink(image, rng, condition, unit), reverse, rng, condition, unit)
    if condition.curl or around.facing or condition.deep_gutter:
        shade_gutter(sheet, around.facing, rng, condition)
    scene = lay_on_bed(sheet, around, rng)
    gutter = left = around.gutter_side + around.facing
    if left_hand:
        scene = cv2.flip(scene, 1)
        gutter, left = scene.shape[1] - gutter, around.outer_side

    distortion = Distortion.draw(rng, condition, scene, gutter)
    scene, page = distort(scene, page, complex(left, around.top), distortion)
    if condition.has_targets:
        scene = with_targets(scene, clean, printed, rng)
        page = replace(page, width=scene.shape[1], height=scene.shape[0])
    if condition.bitonal:
        scratch_film(scene, rng, condition.specks)
    return capture(scene, rng, condition, unit), page


def _type_size(page: Page, dpi: int) -> float:
    """Of the smaller print on the page, which has to stay legible too."""
    heights = [line.box.height for line in page.lines()]
    unit = np.percentile(heights, 30) / _BODY_LINE_HEIGHT if heights else dpi / 300
    return float(np.clip(unit, 0.3, 1.5 * dpi / 300 + 0.3))
