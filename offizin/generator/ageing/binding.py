"""What a scan shows around the sheet: the gutter, the facing page, the edges of the book and the bed."""

from dataclasses import dataclass

import cv2
import numpy as np

from offizin.generator.ageing.presets import Condition
from offizin.generator.ageing.textures import noise
from offizin.page import Image


@dataclass(frozen=True, slots=True)
class Surroundings:
    """Widths in pixels. Everything here is for a right-hand page, with the gutter on its left."""

    facing: int
    gutter_side: int
    top: int
    outer_side: int
    bottom: int

    @classmethod
    def draw(cls, rng: np.random.Generator, condition: Condition, facing_print: Image) -> "Surroundings":
        width = facing_print.shape[1]
        bed = [0, 0, 0, 0]
        if condition.scanner_bed:
            widths = width * (0.008 + 0.07 * condition.scanner_bed * rng.random(4))
            bed = (widths * (rng.random(4) < (0.5, 0.85, 1, 0.85))).astype(int).tolist()
        if not condition.facing_page:
            return cls(0, *bed)
        printed = np.flatnonzero(facing_print[::8].min(axis=0) < 128)
        margin = min(width - int(printed[-1]) if printed.size else 0, width // 6)
        facing = int(margin * rng.uniform(0.5, 1.3) + 0.09 * width * condition.facing_page * rng.random())
        return cls(facing, 0, *bed[1:])


def shade_gutter(sheet: Image, gutter: int, rng: np.random.Generator, condition: Condition) -> None:
    """Darken the paper where it dips into the binding at column `gutter`."""
    strength = max(condition.curl, condition.facing_page)
    width = sheet.shape[1]
    distance = np.abs(np.arange(min(gutter + width // 3 + 1, width), dtype=np.float32) - gutter) / width
    slope = (0.2 if condition.bitonal else 0.5) * strength * np.exp(-distance / rng.uniform(0.02, 0.06))
    fold = rng.uniform(0.4, 0.9) * np.exp(-distance / rng.uniform(0.002, 0.007))
    shadow = condition.deep_gutter**0.3 * 0.85 * np.exp(-((distance / 0.14) ** 2))
    light = (255 * (1 - np.maximum(slope, shadow)) * (1 - fold)).astype(np.uint8)
    near = sheet[:, : light.size]
    near[:] = cv2.multiply(near, np.tile(light, (len(sheet), 1)), scale=1 / 255)


def lay_on_bed(sheet: Image, around: Surroundings, rng: np.random.Generator) -> Image:
    """The sheet on a dark ground, with the edges of the leaves below it at the outer side."""
    margins = around.top, around.bottom, around.gutter_side, around.outer_side
    if not any(margins):
        return sheet
    bed = rng.uniform(4, 55)
    scan = cv2.copyMakeBorder(sheet, *margins, cv2.BORDER_CONSTANT, value=(bed,))
    rows, columns = sheet.shape
    right, bottom = around.gutter_side + columns, around.top + rows
    paper = float(np.percentile(sheet[::16, ::16], 75))
    if (leaves := int(around.outer_side * rng.uniform(-0.3, 0.7))) > 0:
        stripes = noise(rng, (rows // 150 + 2, leaves), 2, 30).astype(np.float32)
        stripes = 0.7 * stripes.mean(axis=0) + 0.3 * stripes + rng.normal(0, 22, leaves).astype(np.float32)
        edges = (stripes * paper / 185).clip(0, 255).astype(np.uint8)
        scan[around.top : bottom, right : right + leaves] = cv2.resize(edges, (leaves, rows))
    # Paper is never cut quite straight. Each view has the edge in question along its first row.
    inside = scan[around.top : bottom, around.gutter_side : right]
    for edge, margin in ((inside, around.top), (inside[::-1], around.bottom), (inside.T, around.gutter_side)):
        if margin:
            _fray(edge, bed, rng)
    return scan


def _fray(edge: Image, bed: float, rng: np.random.Generator) -> None:
    depth = min(edge.shape) // 250
    line = (1, edge.shape[1])
    cut = (noise(rng, line, 180, 45).astype(np.float32) + noise(rng, line, 9, 10) - 128) / 255 * depth
    edge[:depth][np.arange(depth)[:, None] < cut] = bed
