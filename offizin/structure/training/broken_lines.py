"""Lines that are missed, that end at a space, or that run across a gutter."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from offizin.structure.fragments import cut_at, cut_into_fragments
from offizin.structure.neighbours import NONE, RIGHT, find_neighbours
from offizin.structure.reading_order import chains
from offizin.structure.training.examples import Example, parts_of_text


def with_gaps(example: Example, rng: Generator) -> Example:
    """Without some regions, as if pictures stood there, so that columns begin and end unevenly."""
    lines, regions = example.scene.lines, example.truth.region
    chosen = rng.choice(regions, 2) if rng.random() < 0.5 else regions[np.argsort(lines.middle)[:6]]
    chosen = (rng.choice(chosen, (2, 1)) + np.arange(rng.integers(1, 4))).ravel()
    kept = np.flatnonzero(~np.isin(regions, chosen))
    return example.with_rows(kept) if len(kept) > len(lines) / 2 else example


def thinned(example: Example, rng: Generator) -> Example:
    lines = example.scene.lines
    chance = rng.choice([0, 0.004, 0.015]) * np.where(lines.width < 3 * lines.size, 8, 1)
    kept = np.flatnonzero(rng.random(len(lines)) > chance)
    return example.with_rows(kept) if len(kept) else example


def broken_at_spaces(example: Example, rng: Generator, share: float, least_width: float = 0) -> Example:
    """The wider a space, the sooner the detector ends a line there."""
    scene = example.scene
    widths = (scene.spaces[:, 2] - scene.spaces[:, 1]) / scene.lines.size[scene.spaces[:, 0].astype(int)]
    is_broken = rng.random(len(widths)) < share * rng.random() * (0.01 + (widths - 0.5).clip(0, 3))
    is_broken &= widths > least_width
    cut, origins = cut_at(scene, scene.spaces[is_broken])
    texts = parts_of_text(scene.lines[origins], cut.lines)
    lines = replace(cut.lines, text=texts, seam=np.full(len(texts), np.nan))
    spaces = scene.spaces[~is_broken].copy()
    spaces[:, 0] += (is_broken.cumsum() - is_broken)[~is_broken]
    return replace(example, scene=replace(scene, lines=lines, spaces=spaces), truth=example.truth.at(origins))


def in_fragments(example: Example, rng: Generator) -> Example:
    """As `mend` sees it: lines that end at spaces or run across gutters, cut again at suspect spaces."""
    example = broken_at_spaces(example, rng, 1.0)
    scene, doubt = example.scene, rng.uniform(0, 0.04)
    widths = (scene.spaces[:, 2] - scene.spaces[:, 1]) / scene.lines.size[scene.spaces[:, 0].astype(int)]
    spaces = scene.spaces.copy()
    is_weak = rng.random(len(widths)) < doubt + 0.3 * (widths - 0.5).clip(0, 2)
    spaces[:, 3] = np.where(is_weak, rng.uniform(0.4, 1, len(widths)), 1 - rng.exponential(0.02, len(widths)))
    scene, origins = cut_into_fragments(replace(scene, spaces=spaces))
    example = replace(example, scene=scene, truth=example.truth.at(origins))
    return _run_across_gutters(example, rng)


def _run_across_gutters(example: Example, rng: Generator) -> Example:
    lines = example.scene.lines
    beside = find_neighbours(lines)[:, RIGHT]
    gaps = (lines.left[beside] - lines.right) / lines.size
    is_level = abs(lines.start[beside] - lines.end) < 0.3 * lines.size
    runs_on = (
        (beside != NONE) & is_level & (gaps < rng.uniform(0, 2)) & (rng.random(len(lines)) < rng.random())
    )
    links = [(row, row + 1) for row in np.flatnonzero(np.isfinite(lines.seam[1:])).tolist()]
    links += zip(np.flatnonzero(runs_on).tolist(), beside[runs_on].tolist(), strict=True)
    found = chains(range(len(lines)), links)
    order = np.concatenate(found)
    seam = np.where(np.isfinite(lines.seam), lines.seam, 0.4 + 0.6 * rng.random(len(lines)) ** 0.6)
    seam[[chain[0] for chain in found]] = np.nan
    return replace(example, scene=replace(example.scene, lines=replace(lines, seam=seam))).with_rows(order)
